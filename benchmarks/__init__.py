"""Benchmarks. `python -m benchmarks` runs what is missing and rewrites docs/results.md."""
