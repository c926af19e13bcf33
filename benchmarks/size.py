"""What a million series and a million orders cost, as the growth of the shards' resident memory."""

import sys
import time

import psutil

from benchmarks.restart import ORDERS, SERIES, fill_the_book
from benchmarks.targets import report
from strikeline.testing import Exchange

CLASSES = 200
SERIES_PER_CLASS = 5_000


def shards_bytes(exchange: Exchange) -> int:
    pids = [process["pid"] for process in exchange.operator.status()["processes"] if process["role"] == "shard"]
    return sum(psutil.Process(pid).memory_info().rss for pid in pids)


def listed_series() -> int:
    with Exchange(shards=2) as exchange:
        empty = shards_bytes(exchange)
    series = [f"C{root}270115C{strike:08d}" for root in range(CLASSES) for strike in range(SERIES_PER_CLASS)]
    started = time.perf_counter()
    with Exchange(series, shards=2) as exchange:
        exchange.connect("A").buy(series[-1], 1, "1.00")
        seconds, each = time.perf_counter() - started, (shards_bytes(exchange) - empty) / len(series)
    figure = f"ready in {seconds:.1f} s, {each:.0f} bytes each"
    return report(f"{len(series):,} listed series", figure, "30 s, 1 KB", seconds <= 30 and each <= 1_000)


def resting_order() -> int:
    with Exchange(SERIES, shards=2) as exchange:
        empty = shards_bytes(exchange)
        fill_the_book(exchange)
        each = (shards_bytes(exchange) - empty) / ORDERS
    return report("A resting order, with twenty at a price", f"{each:.0f} bytes", "400", each <= 400)


def main() -> int:
    return listed_series() | resting_order()


if __name__ == "__main__":
    sys.exit(main())
