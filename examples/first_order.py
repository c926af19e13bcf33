"""A first order. Run `strikeline up` in this folder, or give a cluster's data directory or address."""

import sys

from strikeline import Client

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
SERIES = "XYZ 2027-01-15 50 C"

with Client(ADDRESS, "ALICE") as alice, Client(ADDRESS, "BOB") as bob:
    resting = alice.sell(SERIES, qty=10, price="1.05", id="first")
    order = bob.buy(SERIES, qty=4, price="1.10", tif="ioc")
    resting.cancel()
    print(f"Bob bought {order.filled} at {order.average_price}; Alice sold {resting.filled}, and cancelled the rest")
