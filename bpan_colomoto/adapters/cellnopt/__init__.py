"""The formats of CellNOpt."""
