"""The exhaustive engine, which computes the successor of every state."""
