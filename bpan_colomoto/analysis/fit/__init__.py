"""The timings that explain experiments."""
