"""How long `strikeline.testing.Exchange` takes to start."""

import statistics
import sys
import time

from benchmarks.flow import symbol
from strikeline.testing import Exchange

ROUNDS = 9
TARGET_S = 2.0


def seconds_to_start() -> float:
    started = time.perf_counter()
    with Exchange([symbol(0)], shards=2) as exchange:
        exchange.connect("A").buy(symbol(0), 1, "1.00")
        return time.perf_counter() - started


def main() -> int:
    times = [seconds_to_start() for _ in range(ROUNDS)]
    print(
        f"Exchange with two shards, to its first answer: {statistics.median(times):.2f} s, at most {max(times):.2f} s"
    )
    return 0 if max(times) < TARGET_S else 1


if __name__ == "__main__":
    sys.exit(main())
