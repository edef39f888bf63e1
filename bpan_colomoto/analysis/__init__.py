"""The questions that users ask. Names in, result objects out."""
