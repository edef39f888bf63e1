"""Following many starts under many timings at once."""
