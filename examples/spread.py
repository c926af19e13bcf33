"""Buys a vertical spread from the quotes in its legs."""

import sys

from strikeline import Client, ComplexFill, vertical

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
LOW, HIGH = "CORK 2027-01-15 70 C", "CORK 2027-01-15 75 C"

with Client(ADDRESS, "MAKER") as maker, Client(ADDRESS, "TRADER") as trader:
    maker.quote(LOW, "5.90", 20, "6.10", 20)
    maker.quote(HIGH, "2.90", 20, "3.10", 20)
    order = trader.complex(vertical(buy=LOW, sell=HIGH), "buy", qty=5, price="3.25").wait_done()
    fill = next(event for event in trader.events() if isinstance(event, ComplexFill))
    print(f"Bought {order.filled} at a net {fill.price}:", *(f"{leg.side} at {leg.price}" for leg in fill.legs))
