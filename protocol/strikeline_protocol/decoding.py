"""Turns arrays off the wire into typed values, as their classes' annotations direct."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from strikeline_protocol.events import FEED_EVENTS, REPORTS, FeedEvent, Report
from strikeline_protocol.packing import Row
from strikeline_protocol.prices import to_decimal

T = TypeVar("T")
Converter = Callable[[Any], Any]

_REPORTS = {kind.code: kind for kind in REPORTS}
_FEED_EVENTS = {kind.code: kind for kind in FEED_EVENTS}


def decode_report(member: str, partition: str, time_ns: int, event: Row) -> Report | None:
    """None for an event of a type that this release does not know."""
    kind = _REPORTS.get(event[0])
    return None if kind is None else decode(kind, (member, partition, time_ns, *event[1:]))


def decode_feed_event(event: Row) -> FeedEvent | None:
    """None for an event of a type that this release does not know."""
    kind = _FEED_EVENTS.get(event[0])
    return None if kind is None else decode(kind, event[1:])


def decode(kind: type[T], values: Row) -> T:
    """Build a dataclass or named tuple from its fields' wire values, ignoring any that trail."""
    converters: list[Converter | None] = _converters(kind)  # type: ignore[arg-type]
    pairs = zip(converters, values, strict=False)
    return kind(*[value if convert is None or value is None else convert(value) for convert, value in pairs])


@cache
def _converters(kind: type) -> list[Converter | None]:
    return [_converter(hint) for hint in get_type_hints(kind).values() if get_origin(hint) is not ClassVar]


def _converter(hint: Any) -> Converter | None:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Decimal:
        return to_decimal
    if origin is Literal:
        return arguments.__getitem__
    if origin in (Union, UnionType):
        return _converter(next(argument for argument in arguments if argument is not NoneType))
    if origin is tuple and hasattr(arguments[0], "_fields"):
        return lambda rows: tuple(decode(arguments[0], row) for row in rows)
    return None
