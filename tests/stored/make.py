"""Writes a small data directory, and its stream beside it: `python -m tests.stored.make FOLDER`.

Each format version keeps one beside this file, never changed once released. `test_stored.py` says what is in it.
"""

import sys
from pathlib import Path

import msgpack

from strikeline import Client, vertical
from strikeline.testing import Exchange
from tests.stored.streams import messages_from
from tests.support.desk import CALL, CALL_55, PUT

SPREAD = "ABC270115C00010000"
MORNING = "2027-01-14 10:00"
KEY = "ab" * 32


def make(folder):
    with Exchange([CALL, CALL_55, PUT], data_dir=folder, clock=MORNING, shards=2) as exchange:
        operator, alice, bob = exchange.operator, exchange.connect("ALICE"), exchange.connect("BOB")
        operator.list_class("ABC", [SPREAD], shard_by="series", rulebook="ise", settings={"ticks": "standard"})
        operator.admit("CAROL", KEY)
        operator.suspend("DAVE")
        alice.sell(SPREAD, 10, "2.05", id="first", tif="gtc")
        bob.sell(SPREAD, 10, "2.05", id="second")
        bob.buy(SPREAD, 4, "2.05", id="bought")
        operator.checkpoint()
        with Client(exchange.address, "MAKER", cancel_on_disconnect="none") as maker:
            maker.quote(CALL, "3.00", 20, "3.20", 20)
            maker.quote(CALL_55, "1.00", 20, "1.10", 20)
        alice.complex(vertical(buy=CALL, sell=CALL_55), "buy", 5, "2.05", id="vertical")
        alice.buy(CALL, 1, stop="3.50", id="stop")
        exchange.connect_away("CBOE").quote(PUT, "1.00", 10, "1.05", 10)
        bob.buy(PUT, 10, "1.05", route="find", id="routed")
        exchange.move_clock("10:00:00.500")
        alice.pixl(PUT, "buy", 100, stop="1.20", id="auctioned", contra_id="guarantee")
    (folder / "strikeline.lock").unlink()


if __name__ == "__main__":
    make(Path(sys.argv[1]))
    Path(sys.argv[1]).with_suffix(".stream").write_bytes(msgpack.packb(messages_from(sys.argv[1])))
