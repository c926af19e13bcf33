"""An incoming order against the opposite side: better price first, each trade at the resting price."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_shard.engine.book.allocation import SMALL_ORDER_QTY, allocate
from strikeline_shard.engine.book.anti_internalization import cancel_own_interest, is_own_interest
from strikeline_shard.engine.book.level import Level
from strikeline_shard.engine.book.order import Order, better


def match(incoming: Order, bound: int) -> None:
    """Trade at each price as far as `bound`."""
    levels = incoming.book.opposite(incoming.side).levels
    for position in range(len(levels) - 1, -1, -1):
        level = levels[position]
        if not incoming.leaves or better(incoming.side, level.price, bound):
            return
        if level.order_count:
            match_at(incoming, level)


def match_at(incoming: Order, level: Level) -> bool:
    """Returns whether it traded with a quote."""
    cancel_own_interest(incoming, level)
    specialist = incoming.book.option_class.specialist
    met_a_quote = False
    for share in allocate(level, incoming.leaves, specialist, incoming.qty <= SMALL_ORDER_QTY):
        execute(incoming, share.order, share.qty, level.price, share.tier)
        met_a_quote = met_a_quote or share.order.id is None
    return met_a_quote


def can_trade_at(incoming: Order, level: Level) -> bool:
    return _fillable_at(incoming, level, incoming.leaves) > 0


def can_fill(incoming: Order, bound: int, most_levels: int) -> bool:
    """Whether `match` would fill the whole order, at no more than so many prices."""
    wanted = incoming.leaves
    levels = incoming.book.opposite(incoming.side).levels
    for position in range(len(levels) - 1, -1, -1):
        level = levels[position]
        if not wanted or not most_levels or better(incoming.side, level.price, bound):
            break
        fillable = _fillable_at(incoming, level, wanted)
        if fillable:
            wanted -= fillable
            most_levels -= 1
    return not wanted


def _fillable_at(incoming: Order, level: Level, wanted: int) -> int:
    """Its own badge's interest does not count, nor an all-or-none order that it cannot take whole."""
    if not level.all_or_none_count and incoming.capacity != codes.MARKET_MAKER:
        return min(wanted, level.customers.qty + level.makers.qty + level.firms.qty)
    left = wanted
    for resting in level.orders():
        if not is_own_interest(incoming, resting) and (resting.leaves <= left or not resting.all_or_none):
            left -= min(left, resting.leaves)
    return wanted - left


def execute(incoming: Order, resting: Order, qty: int, price: int, tier: str) -> None:
    incoming.book.reduce(incoming, qty)
    resting.book.reduce(resting, qty)
    print_trade(incoming, resting, qty, price, tier)


def print_trade(incoming: Order, resting: Order, qty: int, price: int, tier: str) -> None:
    """A fill for each side, both parties for the operator, and neither for the public."""
    book = incoming.book
    incoming.filled += qty
    resting.filled += qty
    book.touch()
    book.trade_number += 1
    book.last_price = price
    book.volume += qty
    if book.stops is not None:
        book.stops.note_price(codes.BUY, price)
        book.stops.note_price(codes.SELL, price)

    execution_id = f"{book.series}-{book.trade_number}"
    buy, sell = (incoming, resting) if incoming.side == codes.BUY else (resting, incoming)
    book.out.execution(buy, sell, qty, price, execution_id, tier)
    book.out.fill(incoming, qty, price, execution_id)
    book.out.fill(resting, qty, price, execution_id)
    book.out.trade(book.series, book.trade_number, price, qty, execution_id)
