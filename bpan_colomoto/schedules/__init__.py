"""Schedules, their notation, and spaces of them. This package knows no model."""

from . import counting

__all__ = ["counting"]
