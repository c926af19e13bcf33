"""Benchmarks. Run one as `python -m benchmarks.engine` from the checkout, with the compiled build installed."""
