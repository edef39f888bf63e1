"""Many mutants across a space of timings."""
