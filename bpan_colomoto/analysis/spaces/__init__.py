"""A space of schedules as the engines take it."""
