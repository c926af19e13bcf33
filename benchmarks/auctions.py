"""How late 5,000 auctions at once end, with 10 responses each, when they are started over one second."""

import statistics
import sys
import time
from decimal import Decimal

from strikeline import Client, Fill, Pan
from strikeline.testing import Exchange

AUCTIONS = 5_000
RESPONSES = 10
PER_STEP = 50
TARGET_MS = 50.0
STOP = Decimal("1.10")


def start(initiator: Client, responders: list[Client], series: list[str]) -> None:
    with initiator.batch():
        for symbol in series:
            initiator.pixl(symbol, "buy", 100, stop=STOP)
    for number, responder in enumerate(responders):
        with responder.batch(wait=False):
            for symbol in series:
                responder.respond(Pan(symbol, 1, 0, "buy", 100, STOP, 1), f"1.0{5 + number % 5}", 20)


def main() -> int:
    """From each deadline until the initiator has the PIXL Order's last fill in hand."""
    series = [f"C{number % 20}270115C{number + 1:05d}000" for number in range(AUCTIONS)]
    late_ms: list[float] = []
    with Exchange(series, shards=2) as exchange:
        initiator = exchange.connect("INIT")
        responders = [exchange.connect(f"MM{number}", capacity="market_maker") for number in range(RESPONSES)]

        def note_endings(timeout: float) -> None:
            for event in initiator.events(timeout):
                if isinstance(event, Fill) and event.side == "buy" and not event.remaining:
                    late_ms.append((time.time_ns() - event.time_ns) / 1e6)

        started = time.monotonic()
        for first in range(0, AUCTIONS, PER_STEP):
            time.sleep(max(started + first / AUCTIONS - time.monotonic(), 0))
            start(initiator, responders, series[first : first + PER_STEP])
            note_endings(0)
        starting_s = time.monotonic() - started
        note_endings(1.5)
        taken = sum(event.type == "accepted" for responder in responders for event in responder.events())
    worst = statistics.quantiles(late_ms, n=100)[-1]
    print(
        f"{len(late_ms):,} auctions with {taken:,} responses, started over {starting_s:.2f} s, ended"
        f" {statistics.median(late_ms):.1f} ms late at the median, {worst:.1f} ms at the 99th percentile"
    )
    return 0 if len(late_ms) == AUCTIONS and worst <= TARGET_MS else 1


if __name__ == "__main__":
    sys.exit(main())
