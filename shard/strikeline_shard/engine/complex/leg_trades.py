"""Prints a complex order's trades, one for each leg and contra, and reports them as units at a net price."""

from __future__ import annotations

from strikeline_shard.engine.book.allocation import SMALL_ORDER_QTY, allocate
from strikeline_shard.engine.book.level import Level
from strikeline_shard.engine.book.order import Order
from strikeline_shard.engine.book.trades import print_trade
from strikeline_shard.engine.complex.strategy import ComplexOrder, Leg


def leg_order(spread: ComplexOrder, leg: Leg) -> Order:
    """Stands for the complex order in one leg's trades, under its own id."""
    order = spread.order
    stand_in = Order(leg.book, order.member, order.id, leg.side_for(spread.side), 0, 0, order.capacity)
    stand_in.spread = spread
    return stand_in


def trade_with_level(spread: ComplexOrder, leg: Leg, level: Level, qty: int) -> None:
    """By the tiers of the book, passing over all-or-none orders. Anti-internalization is off (Phlx 1099(b))."""
    stand_in = leg_order(spread, leg)
    is_small = spread.order.qty * leg.ratio <= SMALL_ORDER_QTY
    for share in allocate(level, qty, leg.book.option_class.specialist, is_small, with_all_or_none=False):
        leg.book.reduce(share.order, share.qty)
        print_trade(stand_in, share.order, share.qty, level.price, share.tier)


def report_units(spread: ComplexOrder, units: int, net: int) -> None:
    order = spread.order
    order.book.reduce(order, units)
    order.filled += units
    spread.strategy.note_change()
    order.book.out.complex_fill(order, units, spread.as_written(net), spread.leg_fills)
    spread.leg_fills = []


def publish_trade(spread: ComplexOrder, units: int, net: int) -> None:
    stock = spread.order.book.partition.complex_book().stock
    stock.complex_number += 1
    stock.out.complex_trade(stock.series, stock.complex_number, spread.strategy.name, net, units)
