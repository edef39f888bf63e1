"""The attractors of a model under each schedule of a space: ``sweep``."""
