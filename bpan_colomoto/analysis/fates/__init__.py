"""One start across a space of timings."""
