"""Responds to each PIXL auction a penny better than its stop."""

import sys
from decimal import Decimal

from strikeline import Client, Pan

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
SERIES = "BRIK 2027-01-15 30 C"
PENNY = Decimal("0.01")

with Client(ADDRESS, "RESPONDER", capacity="market_maker") as responder, Client(ADDRESS, "BROKER") as broker:
    auctions = responder.feed("BRIK", feeds=["auctions"])
    order = broker.pixl(SERIES, "buy", 100, stop="1.10")
    for event in auctions.events(timeout=0.3):
        if isinstance(event, Pan):
            responder.respond(event, event.stop - PENNY if event.side == "buy" else event.stop + PENNY, qty=50)
    print(f"The customer paid {order.wait_done().average_price} on average, against a stop of 1.10")
