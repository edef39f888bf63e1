"""Schedules, their notation, and spaces of them. Knows no model."""
