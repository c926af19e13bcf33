"""The messages that go to every shard. Each is judged by the directory alone, so all shards judge it alike."""

from __future__ import annotations

from strikeline_protocol import codes, requests
from strikeline_protocol.packing import Row
from strikeline_shard.engine.away.quotes import drop_away_quotes
from strikeline_shard.engine.book.book import Book
from strikeline_shard.engine.book.display import publish_state
from strikeline_shard.engine.book.orders import mass_cancel
from strikeline_shard.engine.market import Market
from strikeline_shard.engine.partition import Partition
from strikeline_shard.engine.refusals import nothing_listed
from strikeline_shard.engine.settling import settle
from strikeline_shard.engine.stamp import Stamp
from strikeline_shard.engine.timeouts import fire_due_timers


def move_clock(market: Market, now_ns: int) -> None:
    while (timer := market.agenda.first_due(now_ns)) is not None:
        partition = timer.book.partition
        _reach(partition, now_ns)
        fire_due_timers(partition, now_ns)


def apply_everywhere(market: Market, stamp: Stamp, message: Row) -> None:
    code: int = message[0]
    if code == codes.CLASS:
        _list_class(market, stamp, message)
    elif code == codes.SETTINGS:
        market.directory.change_settings(message)
    elif code == codes.SET_DATE:
        market.directory.set_date(message[1])
    elif code == codes.MASS_CANCEL and message[1] is None:
        for partition in _partitions(market, message[2]):
            _reach(partition, stamp.time_ns)
            mass_cancel(partition, stamp.member, None)
            settle(partition)
    elif code != codes.CLOCK:
        raise nothing_listed(message)


def disconnect(market: Market, stamp: Stamp) -> None:
    """The sequencer says that a session has gone."""
    for partition in _partitions(market, None):
        _reach(partition, stamp.time_ns)
        drop_away_quotes(partition, stamp.member, stamp.session)
        settle(partition)


def _list_class(market: Market, stamp: Stamp, message: Row) -> None:
    """A series that is listed already stays as it is, but for its previous close."""
    option_class = market.directory.list_class(message)
    closes: dict[str, int] = requests.CLASS.value(message, "previous_close") or {}
    state: int = requests.CLASS.value(message, "state")
    for partition, symbols in market.own_series(option_class, requests.CLASS.value(message, "series")).items():
        _reach(partition, stamp.time_ns)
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


def _reach(partition: Partition, time_ns: int) -> None:
    partition.out.reach(partition.name, partition.option_class.underlying, time_ns, None)
