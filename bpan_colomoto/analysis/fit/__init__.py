"""The schedules that explain experiments."""
