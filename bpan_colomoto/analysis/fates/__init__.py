"""The fates of an initial state across a space of schedules."""
