"""Benchmarks. From the tests folder, run one alone: ``python -m benchmarks.sweep``."""
