"""Modes in which a state has several successors, followed state by state."""
