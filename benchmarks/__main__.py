"""Runs every benchmark, and fails if one misses its target."""

import sys

from benchmarks import engine, start_up, timers

sys.exit(max([benchmark.main() for benchmark in (engine, start_up, timers)]))
