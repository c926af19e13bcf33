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


def match_at(incoming: Order, level: Level) -> None:
    cancel_own_interest(incoming, level)
    specialist = incoming.book.option_class.specialist
    for share in allocate(level, incoming.leaves, specialist, incoming.qty <= SMALL_ORDER_QTY):
        execute(incoming, share.order, share.qty, level.price, share.tier)


def can_fill(incoming: Order, bound: int) -> bool:
    """Whether `match` would fill the whole order. Its own badge's interest does not count."""
    wanted = incoming.leaves
    levels = incoming.book.opposite(incoming.side).levels
    for position in range(len(levels) - 1, -1, -1):
        level = levels[position]
        if better(incoming.side, level.price, bound):
            break
        for resting in level.orders():
            if is_own_interest(incoming, resting) or (resting.all_or_none and resting.leaves > wanted):
                continue
            wanted -= resting.leaves
            if wanted <= 0:
                return True
    return False


def execute(incoming: Order, resting: Order, qty: int, price: int, tier: str) -> None:
    """One trade: a fill for each side, both parties for the operator, and neither for the public."""
    book = incoming.book
    book.reduce(incoming, qty)
    book.reduce(resting, qty)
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
