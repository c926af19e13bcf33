"""A market maker that quotes a class, and leans its prices against its position after each fill."""

import sys
from collections import Counter
from decimal import Decimal

from strikeline import Client, Fill, Quote

ADDRESS = sys.argv[1] if len(sys.argv) > 1 else "strikeline-data"
FAIR, HALF_WIDTH, PENNY = Decimal("2.00"), Decimal("0.05"), Decimal("0.01")
position: Counter[str] = Counter()


def quote_for(series: str) -> Quote:
    middle = FAIR - PENNY * (position[series] // 5)
    return Quote(series, middle - HALF_WIDTH, 20, middle + HALF_WIDTH, 20)


# Its quotes are cancelled when it disconnects.
with Client(ADDRESS, "MAKER") as maker, Client(ADDRESS, "CUSTOMER") as customer:
    listed = [info.series for info in maker.series("ACME")]
    maker.bulk_quote(map(quote_for, listed))
    customer.sell(listed[0], qty=10)
    for event in maker.events(timeout=0.5):
        if isinstance(event, Fill):
            position[event.series] += event.qty if event.side == "buy" else -event.qty
            maker.quote(*quote_for(event.series))
    book = maker.book(listed[0])
    print(f"Long {position[listed[0]]}, and now quoting {book.bid} to {book.ask}")
