"""Runs every benchmark, and fails if one misses its target."""

import sys

from benchmarks import auctions, engine, opening, restart, start_up, strategies, timers

sys.exit(max([benchmark.main() for benchmark in (auctions, engine, opening, restart, start_up, strategies, timers)]))
