"""Every attractor across a space of schedules."""
