"""Measurements against the speed targets: `python -m benchmarks --help`."""
