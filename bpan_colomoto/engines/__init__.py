"""The algorithms. They take and return integers and arrays, and know no node names."""
