"""What becomes of an accepted order or quote: it waits, trades, rests or is cancelled."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_shard.engine.book.matching import can_fill, match
from strikeline_shard.engine.book.order import Order
from strikeline_shard.engine.book.stops import Stops


def enter(order: Order) -> None:
    book = order.book
    if order.stop:
        if book.stops is None:
            book.stops = Stops()
        book.stops.add(order)
        book.touch()
    elif book.state != codes.OPEN:
        book.rest(order, order.limit)
    else:
        if not order.trades_only_whole() or can_fill(order, order.limit):
            match(order, order.limit)
        if order.leaves:
            _rest_or_cancel(order)


def _rest_or_cancel(order: Order) -> None:
    if order.tif == codes.IOC:
        order.book.cancel(order, "ioc")
    elif order.tif == codes.FOK:
        order.book.cancel(order, "fok")
    elif order.is_market():
        order.book.cancel(order, "no_liquidity")
    else:
        order.book.rest(order, order.limit)
