"""The messages that go to every shard. Each is judged by the directory alone, so all shards judge it alike."""

from __future__ import annotations

from strikeline_protocol import codes, requests
from strikeline_protocol.packing import Row
from strikeline_protocol.rejection import Rejection, quoted
from strikeline_shard.engine.book.book import Book
from strikeline_shard.engine.book.display import publish_state
from strikeline_shard.engine.book.orders import mass_cancel
from strikeline_shard.engine.market import Market
from strikeline_shard.engine.partition import Partition
from strikeline_shard.engine.settling import settle
from strikeline_shard.engine.stamp import Stamp


def apply_everywhere(market: Market, stamp: Stamp, sequence: int, message: Row) -> None:
    code: int = message[0]
    if code == codes.CLASS:
        _list_class(market, stamp, sequence, message)
    elif code == codes.SETTINGS:
        market.directory.change_settings(message)
    elif code == codes.SET_DATE:
        market.directory.set_date(message[1])
    elif code == codes.MASS_CANCEL and message[1] is None:
        for partition in _partitions(market, message[2]):
            _reach(partition, stamp, sequence)
            mass_cancel(partition, stamp.member, None)
            settle(partition)
    elif code != codes.CLOCK:
        series = requests.BY_CODE[code].value(message, "series")
        raise Rejection("unknown_series", f"{quoted(series or '')} is not listed")


def _list_class(market: Market, stamp: Stamp, sequence: int, message: Row) -> None:
    """A series that is listed already stays as it is, but for its previous close."""
    option_class = market.directory.list_class(message)
    closes: dict[str, int] = requests.CLASS.value(message, "previous_close") or {}
    state: int = requests.CLASS.value(message, "state")
    for partition, symbols in market.own_series(option_class, requests.CLASS.value(message, "series")).items():
        _reach(partition, stamp, sequence)
        for series in symbols:
            book = partition.books.get(series)
            if book is None:
                book = partition.books[series] = Book(series, partition, state)
                market.series_count += 1
                publish_state(book)
            if series in closes:
                book.previous_close = closes[series]


def _partitions(market: Market, underlying: str | None) -> list[Partition]:
    if underlying is None:
        return list(market.partitions.values())
    return market.partitions_of(market.directory.find(underlying).underlying)


def _reach(partition: Partition, stamp: Stamp, sequence: int) -> None:
    """The message arrives in one more partition."""
    partition.out.start_block(partition.name, partition.option_class.underlying, stamp.time_ns, None)
    partition.out.start_message(sequence)
