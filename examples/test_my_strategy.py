"""A test of your own strategy against a real cluster. Run it with `pytest`; it starts the cluster itself."""

from decimal import Decimal

import pytest

from strikeline import Client, Order
from strikeline.testing import Exchange

CALL = "XYZ 2027-01-15 50 C"


def join_the_bid(client: Client, series: str) -> Order | None:
    """The strategy under test."""
    best = client.book(series).bid
    return None if best is None else client.buy(series, qty=5, price=best)


@pytest.mark.strikeline(series=[CALL])
def test_as_a_customer_it_trades_ahead_of_the_quote_that_it_joins(strikeline_exchange: Exchange) -> None:
    strikeline_exchange.connect("MAKER").quote(CALL, "1.00", 50, "1.10", 50)
    order = join_the_bid(strikeline_exchange.connect("ME"), CALL)
    strikeline_exchange.connect("SELLER").sell(CALL, qty=5)
    assert order is not None
    assert order.wait_done().average_price == Decimal("1.00")
