"""The CSV tables of TabularQual, which CaSQ writes too."""
