"""One object per update mode: its attractors, and the fates that it reaches."""
