from decimal import Decimal

import pytest

import strikeline
from strikeline import ComplexBbo, ComplexFill, ComplexTrade, InvalidRequest, Leg
from tests.support.desk import CALL, CALL_55, PUT

CALL_60, LATER = "XYZ270115C00060000", "XYZ270219C00050000"


@pytest.mark.parametrize(
    ("builder", "series", "legs", "wrong"),
    [
        ("vertical", [CALL, CALL_55], [(CALL, "buy", 1), (CALL_55, "sell", 1)], [CALL, LATER]),
        ("calendar", [LATER, CALL], [(LATER, "buy", 1), (CALL, "sell", 1)], [CALL, CALL_55]),
        ("straddle", [CALL, PUT], [(CALL, "buy", 1), (PUT, "buy", 1)], [CALL_55, PUT]),
        ("strangle", [CALL_55, PUT], [(CALL_55, "buy", 1), (PUT, "buy", 1)], [CALL, PUT]),
        (
            "butterfly",
            [CALL, CALL_55, CALL_60],
            [(CALL, "buy", 1), (CALL_55, "sell", 2), (CALL_60, "buy", 1)],
            [CALL, CALL_60, CALL_55],
        ),
        ("buy_write", [CALL], [("XYZ", "buy", 100), (CALL, "sell", 1)], [PUT]),
    ],
)
def test_the_builders(builder, series, legs, wrong):
    assert getattr(strikeline, builder)(*series) == legs
    with pytest.raises(InvalidRequest, match=builder):
        getattr(strikeline, builder)(*wrong)


def test_a_spread_fills_in_units_at_a_net_price_with_its_legs_and_shows_on_the_feed(exchange):
    maker, client = exchange.connect("MM"), exchange.connect("A")
    maker.quote(CALL, "3.00", 3, "3.20", 3)
    maker.quote(CALL_55, "1.00", 20, "1.10", 20)
    feed = client.feed("XYZ", feeds=["complex"])
    order = client.complex([Leg(CALL_55, "buy"), Leg(CALL, "sell")], "sell", 5, "-2.20")
    assert (order.filled, order.remaining, order.average_price) == (3, 2, Decimal("-2.20"))
    fill = next(event for event in client.events() if isinstance(event, ComplexFill))
    assert [leg[:4] for leg in fill.legs] == [(CALL, "buy", 3, Decimal("3.20")), (CALL_55, "sell", 3, Decimal("1.00"))]
    trade, top = feed.next_event(), feed.next_event()
    assert (type(trade), trade.strategy, trade.price) == (ComplexTrade, f"+1 {CALL} -1 {CALL_55}", Decimal("2.20"))
    assert (type(top), top.bid_qty, client.complex_books("XYZ")[0].bid_qty) == (ComplexBbo, 2, 2)
    order.replace(price="-2.10")
    order.cancel()
    assert (order.state, order.price, client.complex_books("XYZ")) == ("cancelled", Decimal("-2.10"), [])
