"""Files, progress, memory, wording and workers. This package knows no model."""
