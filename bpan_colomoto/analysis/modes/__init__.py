"""One object per update mode: its attractors, and what a start reaches."""
