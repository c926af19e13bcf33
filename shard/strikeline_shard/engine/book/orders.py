"""The requests about orders: enter, cancel, replace and mass cancel."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_protocol.packing import Row
from strikeline_shard.engine.book.checks import check_new_id, check_price, check_qty, find_book, find_order, not_open
from strikeline_shard.engine.book.entry import enter
from strikeline_shard.engine.book.order import Order, market_limit
from strikeline_shard.engine.partition import Partition


def new_order(partition: Partition, member: str, message: Row) -> None:
    _, series, order_id, side, qty, price, capacity, tif, all_or_none, stop, badge = message
    book = find_book(partition, series)
    orders = partition.orders_of(member)
    check_new_id(orders, order_id)
    check_qty(book, qty)
    if price is not None:
        check_price(book, price, "price")
    if stop is not None:
        check_price(book, stop, "stop")

    order = Order(book, member, order_id, side, qty, market_limit(side) if price is None else price, capacity, badge)
    order.tif = tif
    order.all_or_none = all_or_none
    order.stop = 0 if stop is None else stop
    if book.state != codes.OPEN and order.is_immediate():
        raise not_open(book, "ioc or fok order")

    orders[order_id] = order
    book.out.accepted(member, book.series, order_id)
    enter(order)


def cancel(partition: Partition, member: str, message: Row) -> None:
    _, series, order_id = message
    order = find_order(partition, member, series, order_id)
    order.book.cancel(order, "requested")


def replace(partition: Partition, member: str, message: Row) -> None:
    """`qty` is the new total, fills included. Only a smaller size at the same price keeps time priority."""
    _, series, old_id, new_id, qty, price = message
    order = find_order(partition, member, series, old_id)
    book = order.book
    orders = partition.orders_of(member)
    check_new_id(orders, new_id)
    check_qty(book, qty)
    limit: int = order.limit if price is None else price
    if limit != order.limit or (price is not None and qty >= order.qty):
        check_price(book, limit, "price")

    change: int = qty - order.qty
    if order.remaining() + change <= 0:
        book.cancel(order, "replaced")
        return
    del orders[old_id]
    orders[new_id] = order
    order.id = new_id
    order.qty = qty
    if change < 0 and limit == order.limit:
        book.reduce(order, -change)
        book.out.replaced(order, old_id)
        return
    book.withdraw(order)
    order.leaves += change
    order.limit = limit
    order.arrival = partition.next_arrival()
    book.out.replaced(order, old_id)
    enter(order)


def mass_cancel(partition: Partition, member: str, series: str | None) -> None:
    """All of a member's orders and quotes in the partition, or in one series of it."""
    for order in list(partition.orders.get(member, {}).values()):
        if series is None or order.book.series == series:
            order.book.cancel(order, "requested")
    for book in list(partition.books.values()) if series is None else [partition.books[series]]:
        for quote in book.quotes.values():
            if quote.member == member:
                for side in quote.live_sides():
                    book.cancel(side, "requested")
