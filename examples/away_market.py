"""Plays another exchange: it quotes, and fills what is routed to it."""

import sys

from strikeline import AwayMarket, Client

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
SERIES = "DUNE 2027-01-15 200 P"

with AwayMarket(ADDRESS, "ELSEWHERE") as venue, Client(ADDRESS, "CUSTOMER") as customer:
    venue.quote(SERIES, "2.00", 10, "2.10", 10)
    order = customer.buy(SERIES, qty=10, price="2.20", route="find")
    route = venue.next_route()
    venue.answer(route, qty=route.qty)
    print(f"Routed {route.qty}, and filled at {order.wait_done().average_price}")
