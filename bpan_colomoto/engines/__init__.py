"""The algorithms. Integers and arrays in and out, and no names."""
