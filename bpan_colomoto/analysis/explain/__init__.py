"""Which timing gives an outcome: ``find_schedule`` and ``sensitivity``."""
