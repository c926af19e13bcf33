"""The engine's front door: finds a message's partition, checks it, and hands it to its rule.

Every request gets exactly one answer, which is the first event for its sender under its sequence number.
"""

from __future__ import annotations

from collections.abc import Callable

from strikeline_protocol import codes
from strikeline_protocol.keys import EVERY_SHARD
from strikeline_protocol.limits import MAX_TEXT_LENGTH
from strikeline_protocol.packing import Row, unpack_untrusted
from strikeline_protocol.rejection import Rejection, quoted
from strikeline_protocol.requests import BY_CODE, ORDER, PLAIN_ORDER_LENGTH, RequestLayout
from strikeline_shard.engine.book import orders, quotes
from strikeline_shard.engine.book.checks import find_book, no_such_order
from strikeline_shard.engine.broadcasts import apply_everywhere
from strikeline_shard.engine.market import Market
from strikeline_shard.engine.outbox import Outbox
from strikeline_shard.engine.partition import Partition
from strikeline_shard.engine.settling import settle
from strikeline_shard.engine.stamp import Stamp


class Engine:
    """`owns` says which keys are this shard's. Events gather in `out` until the caller clears it."""

    def __init__(self, owns: Callable[[str], bool], trace: bool = False) -> None:
        self.out = Outbox(trace)
        self.market = Market(owns, self.out)
        self._answers_for_all = owns(EVERY_SHARD)

    def apply_section(self, stamp: Stamp, sequence: int, key: str, count: int, packed: bytes) -> None:
        messages: Row
        try:
            messages = unpack_untrusted(packed, "section")
            if len(messages) != count:
                raise Rejection("malformed", f"the section's count is {count}, but it holds {len(messages)}")
        except Rejection as rejection:
            # Each of its sequence numbers is owed an answer.
            messages = tuple([rejection] * count)
        self.apply(stamp, sequence, key, messages)

    def apply(self, stamp: Stamp, sequence: int, key: str, messages: Row) -> None:
        """Apply consecutive messages under one key; `sequence` is the first one's."""
        if key == EVERY_SHARD:
            for offset in range(len(messages)):
                self._apply_to_every_shard(stamp, sequence + offset, messages[offset])
            return
        partition = self.market.partitions.get(key)
        underlying = "" if partition is None else partition.option_class.underlying
        self.out.start_block(key, underlying, stamp.time_ns, stamp)
        for message in messages:
            self.out.start_message(sequence)
            sequence += 1
            try:
                checked = _checked(message, stamp.role)
            except Rejection as rejection:
                self._reject(stamp, message, rejection)
                continue
            try:
                if partition is None:
                    raise _nothing_listed(checked)
                if checked[0] == codes.BULK_QUOTE and self._wrong_key(key, checked):
                    raise _nothing_listed(checked)
                _apply_in(partition, stamp, checked)
            except Rejection as rejection:
                self._reject(stamp, checked, self._wrong_key(key, checked) or rejection)

    def _apply_to_every_shard(self, stamp: Stamp, sequence: int, message: object) -> None:
        """All shards come to the same verdict, and the one that owns the key gives it."""
        rejection: Rejection | None = None
        try:
            checked = _checked(message, stamp.role)
            rejection = self._wrong_key(EVERY_SHARD, checked)
            if rejection is None:
                apply_everywhere(self.market, stamp, sequence, checked)
        except Rejection as raised:
            rejection = raised
        if self._answers_for_all:
            self.out.start_block(EVERY_SHARD, "", stamp.time_ns, stamp)
            self.out.start_message(sequence)
            if rejection is None:
                self.out.accepted(stamp.member, None, None)
            else:
                self._reject(stamp, message, rejection)

    def _wrong_key(self, key: str, message: Row) -> Rejection | None:
        if message[0] == codes.BULK_QUOTE and not _rows_name_series(message[1]):
            return None
        right = self.market.directory.keys.of_request(message)
        if not right or right == key:
            return None
        return Rejection("wrong_key", f"this request goes under the key {quoted(right)}, not {quoted(key)}")

    def _reject(self, stamp: Stamp, message: object, rejection: Rejection) -> None:
        series = order_id = None
        layout = _layout_of(message)
        if layout is not None and isinstance(message, tuple):
            series = _text(layout.value(message, "series"))
            order_id = _text(layout.value(message, "new_id")) or _text(layout.value(message, "id"))
        self.out.rejected(stamp.member, series, order_id, rejection.reason, rejection.text)


def _apply_in(partition: Partition, stamp: Stamp, message: Row) -> None:
    code: int = message[0]
    if code == codes.ORDER:
        orders.new_order(partition, stamp.member, message)
    elif code == codes.CANCEL:
        orders.cancel(partition, stamp.member, message)
    elif code == codes.QUOTE:
        quotes.quote(partition, stamp.member, message)
    elif code == codes.BULK_QUOTE:
        quotes.bulk_quote(partition, stamp.member, message)
    elif code == codes.REPLACE:
        orders.replace(partition, stamp.member, message)
    elif code == codes.MASS_CANCEL:
        _mass_cancel(partition, stamp.member, message)
    else:
        raise _nothing_listed(message)
    settle(partition)


def _mass_cancel(partition: Partition, member: str, message: Row) -> None:
    _, series, underlying = message
    if series is not None:
        find_book(partition, series)
        if underlying is not None and underlying != partition.option_class.underlying:
            raise Rejection("unknown_series", f"{series} is not a series of {quoted(underlying)}")
    elif underlying != partition.name or partition.option_class.shard_by == codes.BY_SERIES:
        raise _nothing_listed(message)
    partition.out.accepted(member, series, None)
    orders.mass_cancel(partition, member, series)


def _checked(message: object, role: int) -> Row:
    layout = _layout_of(message)
    if layout is None or not isinstance(message, tuple):
        raise _unreadable(message)
    if layout.role != role:
        needed = codes.ROLES[layout.role]
        raise Rejection("not_permitted", f"{layout.name} needs the role {needed}, not {codes.ROLES[role]}")
    layout.verify(message)
    if layout is ORDER and len(message) == PLAIN_ORDER_LENGTH:
        return message
    return layout.complete(message)


def _layout_of(message: object) -> RequestLayout | None:
    if isinstance(message, tuple) and len(message) > 0:
        code: object = message[0]
        if type(code) is int:
            return BY_CODE.get(code)
    return None


def _unreadable(message: object) -> Rejection:
    if isinstance(message, Rejection):
        return message
    if isinstance(message, tuple) and len(message) > 0:
        return Rejection("malformed", f"{quoted(message[0])} is not the code of any request")
    return Rejection("malformed", "a request must be an array that starts with its type's code")


def _nothing_listed(message: Row) -> Rejection:
    layout = BY_CODE[message[0]]
    if message[0] in (codes.CANCEL, codes.REPLACE):
        return Rejection("unknown_order", no_such_order(layout.value(message, "id")))
    if message[0] == codes.BULK_QUOTE:
        return Rejection("unknown_series", "this bulk quote names no listed series")
    subject = layout.value(message, "series")
    return Rejection("unknown_series", f"{quoted(subject or layout.value(message, 'underlying') or '')} is not listed")


def _rows_name_series(rows: Row) -> bool:
    return all(isinstance(row, tuple) and len(row) > 0 and isinstance(row[0], str) for row in rows)


def _text(value: object) -> str | None:
    return value if isinstance(value, str) and 0 < len(value) <= MAX_TEXT_LENGTH else None
