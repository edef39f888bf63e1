"""Proving where every run ends, with a SAT solver."""
