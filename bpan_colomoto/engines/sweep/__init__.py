"""The attractors of one machine under many schedules."""
