"""Phlx 1017(k)(E): who trades at the Opening Price. These functions only work it out."""

from __future__ import annotations

from strikeline_shard.engine.book.allocation import allocate
from strikeline_shard.engine.book.level import Level
from strikeline_shard.engine.book.order import Order
from strikeline_shard.engine.opening.interest import Entry, Rung, total_qty


class Part:
    def __init__(self, rung: Rung, entry: Entry, qty: int) -> None:
        self.rung = rung
        self.entry = entry
        self.qty = qty


def matched_volume(buys: list[Rung], sells: list[Rung]) -> int:
    """Phlx 1017(b): an all-or-none order counts only if it can be satisfied.

    When one is passed over, its side takes less, which may in turn leave one on the other side short.
    """
    volume = min(total_qty(buys), total_qty(sells))
    while True:
        taken = _taken(sells, _taken(buys, volume))
        if taken == volume:
            return volume
        volume = taken


def allocate_side(rungs: list[Rung], qty: int) -> list[Part]:
    """Phlx 1017(k)(E): market orders first, then limits by price; at each, by the tiers of the book."""
    parts: list[Part] = []
    for rung in rungs:
        if not qty:
            break
        for part in _allocate_rung(rung, qty):
            parts.append(part)
            qty -= part.qty
    return parts


def _taken(rungs: list[Rung], qty: int) -> int:
    left = qty
    for rung in rungs:
        if not left:
            break
        if rung.qty <= left or not rung.all_or_none_qty:
            left -= min(left, rung.qty)
        else:
            left -= sum([part.qty for part in _allocate_rung(rung, left)])
    return qty - left


def _allocate_rung(rung: Rung, qty: int) -> list[Part]:
    if rung.qty <= qty:
        return [Part(rung, entry, entry.qty) for entry in rung.entries if entry.qty]
    groups = _aggregated(rung)
    level = Level(rung.entries[0].order.side, rung.price)
    for stand_in in groups:
        level.queue_for(stand_in).add(stand_in)
    parts: list[Part] = []
    for share in allocate(level, qty, rung.entries[0].order.book.option_class.specialist, False):
        left = share.qty
        for entry in groups[share.order]:
            if left:
                parts.append(Part(rung, entry, min(left, entry.qty)))
                left -= parts[-1].qty
    for stand_in in groups:
        level.queue_for(stand_in).remove(stand_in)
    return parts


def _aggregated(rung: Rung) -> dict[Order, list[Entry]]:
    """Phlx 1017(b)(ii): a member's interest of one capacity counts as one order, which is a quote if any of it is."""
    stand_ins: dict[tuple[str, int, int], Order] = {}
    groups: dict[Order, list[Entry]] = {}
    for entry in rung.entries:
        order = entry.order
        if not entry.qty:
            continue
        name = (order.member, order.capacity, order.arrival if order.all_or_none else 0)
        stand_in = stand_ins.get(name)
        if stand_in is None:
            stand_in = stand_ins[name] = Order(order.book, order.member, order.id, order.side, 0, 0, order.capacity)
            stand_in.all_or_none = order.all_or_none
            groups[stand_in] = []
        stand_in.leaves += entry.qty
        if order.id is None:
            stand_in.id = None
        groups[stand_in].append(entry)
    return groups
