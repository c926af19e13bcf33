"""A first order. Run `strikeline up` in this folder, or give a cluster's data directory or address."""

import sys

from strikeline import Client

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"

with Client(ADDRESS, "ALICE") as alice, Client(ADDRESS, "BOB") as bob:
    series = alice.series()[0].series  # or any spelling of one, such as "XYZ 2027-01-15 50 C"
    resting = alice.sell(series, qty=10, price="1.05", id="first")
    order = bob.buy(series, qty=4, price="1.10", tif="ioc")
    resting.cancel()
    print(f"Bob bought {order.filled} at {order.average_price}; Alice sold {resting.filled}, and cancelled the rest")
