"""The commonest requests, encoded without the walk over their layouts.

Each gives None for anything unusual, and then the layout encodes it or says what is wrong.
"""

from __future__ import annotations

from typing import Any, Final, get_args

from strikeline_protocol import codes
from strikeline_protocol.limits import MAX_TEXT_LENGTH
from strikeline_protocol.packing import Row
from strikeline_protocol.prices import parse_price
from strikeline_protocol.rejection import Rejection

_SIDES: Final[dict[str, int]] = {name: code for code, name in enumerate(codes.SIDES)}
_CAPACITIES: Final[dict[str, int]] = {name: code for code, name in enumerate(get_args(codes.Capacity))}
_LARGEST_SIZE: Final = 1_000_000_000


def plain_order(series: Any, order_id: Any, side: Any, qty: Any, price: Any, capacity: Any) -> Row | None:
    if not (_is_name(series) and _is_name(order_id) and _is_size(qty) and type(side) is str and type(capacity) is str):
        return None
    side_code, capacity_code, units = _SIDES.get(side), _CAPACITIES.get(capacity), _units(price)
    if side_code is None or capacity_code is None or units is None:
        return None
    return (codes.ORDER, series, order_id, side_code, qty, units, capacity_code)


def plain_cancel(series: Any, order_id: Any) -> Row | None:
    return (codes.CANCEL, series, order_id) if _is_name(series) and _is_name(order_id) else None


def plain_quotes(quotes: list[Any]) -> Row | None:
    """Two-sided, with no badge."""
    rows: list[Row] = []
    for quote in quotes:
        if not isinstance(quote, tuple) or len(quote) != 5:
            return None
        bid, ask = _units(quote[1]), _units(quote[3])
        if bid is None or ask is None or not (_is_name(quote[0]) and _is_size(quote[2]) and _is_size(quote[4])):
            return None
        rows.append((quote[0], bid, quote[2], ask, quote[4]))
    return (codes.BULK_QUOTE, rows)


def _is_name(value: Any) -> bool:
    return type(value) is str and 0 < len(value) <= MAX_TEXT_LENGTH and value.isascii()


def _is_size(value: Any) -> bool:
    return type(value) is int and 0 <= value <= _LARGEST_SIZE


def _units(price: object) -> int | None:
    try:
        return None if price is None else parse_price(price)
    except Rejection:
        return None
