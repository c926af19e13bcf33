"""One series' resting interest. These methods keep the books; the rules that call them are in the modules beside."""

from __future__ import annotations

from strikeline_protocol import codes
from strikeline_shard.engine.book.ladder import Ladder
from strikeline_shard.engine.book.level import Level
from strikeline_shard.engine.book.order import Order
from strikeline_shard.engine.book.stops import Stops
from strikeline_shard.engine.partition import Partition


class Quote:
    """A member's and badge's last quote in a series. A side that is used up stays, with no `leaves`."""

    def __init__(self, member: str) -> None:
        self.member = member
        self.bid: Order | None = None
        self.ask: Order | None = None

    def live_sides(self) -> list[Order]:
        return [side for side in (self.bid, self.ask) if side is not None and side.leaves]


class Book:
    def __init__(self, series: str, partition: Partition, state: int) -> None:
        self.series = series
        self.partition = partition
        self.option_class = partition.option_class
        self.out = partition.out
        self.state = state
        self.bids = Ladder(codes.BUY)
        self.asks = Ladder(codes.SELL)
        self.quotes: dict[str, Quote] = {}
        self.stops: Stops | None = None
        self.previous_close: int | None = None
        self.last_price = 0
        self.volume = 0
        self.touched = False
        self.next_touched: Book | None = None
        # The levels that the current message has changed, linked through `Level.changed_before`.
        self.last_changed: Level | None = None
        # What the feeds last said.
        self.bid = 0
        self.bid_qty = 0
        self.ask = 0
        self.ask_qty = 0
        self.bbo_number = 0
        self.depth_number = 0
        self.trade_number = 0
        self.state_number = 0

    def ladder(self, side: int) -> Ladder:
        return self.bids if side == codes.BUY else self.asks

    def opposite(self, side: int) -> Ladder:
        return self.asks if side == codes.BUY else self.bids

    def rest(self, order: Order, price: int) -> None:
        """Rank an order at a price, and display it there unless it is all-or-none."""
        ladder = self.ladder(order.side)
        level = order.level = ladder.level_at(price)
        level.queue_for(order).add(order)
        level.order_count += 1
        if order.all_or_none:
            level.all_or_none_count += 1
            ladder.all_or_none_count += 1
        else:
            order.shown_at = level
            level.shown += order.leaves
        self.note_change(level)

    def lift(self, order: Order) -> None:
        """Take an order off the book, if it is on it. It keeps its size and its time."""
        level = order.level
        if level is None:
            return
        level.queue_for(order).remove(order)
        level.order_count -= 1
        if order.all_or_none:
            level.all_or_none_count -= 1
            self.ladder(order.side).all_or_none_count -= 1
        self.note_change(level)
        self._show_less(order, order.leaves)
        order.level = order.shown_at = None

    def reduce(self, order: Order, qty: int) -> None:
        """Take size from an order wherever it is, and forget the order when none is left."""
        level = order.level
        if qty == order.leaves:
            self.withdraw(order)
            if order.id is not None:
                del self.partition.orders_of(order.member)[order.id]
        elif level is not None:
            level.queue_for(order).qty -= qty
            self.note_change(level)
            self._show_less(order, qty)
        order.leaves -= qty

    def withdraw(self, order: Order) -> None:
        """Take an order out of wherever it waits."""
        self.lift(order)
        if order.stop and self.stops is not None:
            self.stops.remove(order)

    def cancel(self, order: Order, reason: str) -> None:
        qty = order.leaves
        self.reduce(order, qty)
        self.out.cancelled(order, qty, reason)

    def note_change(self, level: Level) -> None:
        if not level.changed:
            level.changed = True
            level.changed_before = self.last_changed
            self.last_changed = level
            self.touch()

    def touch(self) -> None:
        """Have this book settled when the message is done."""
        if not self.touched:
            self.touched = True
            last = self.partition.last_touched
            if last is None:
                self.partition.first_touched = self
            else:
                last.next_touched = self
            self.partition.last_touched = self

    def _show_less(self, order: Order, qty: int) -> None:
        shown_at = order.shown_at
        if shown_at is not None:
            shown_at.shown -= qty
            self.note_change(shown_at)
