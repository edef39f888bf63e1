"""State-by-state search for update modes in which a state has several successors."""
