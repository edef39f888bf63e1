"""Simulating many initial states under many schedules at once."""
