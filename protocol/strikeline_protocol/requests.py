"""Every request, defined once. The scenario reader, the SDK and the shards all work from these layouts."""

from __future__ import annotations

from typing import Final, get_args

from strikeline_protocol import codes
from strikeline_protocol.fields import (
    CHOICE,
    FLAG,
    NAME,
    NAMES,
    PRICE,
    PRICE_MAP,
    ROWS,
    SETTING_MAP,
    TEXT,
    WHOLE,
    Field,
    Layout,
)


class RequestLayout(Layout):
    """`role` is who may send it."""

    def __init__(self, role: int, name: str, code: int, fields: list[Field]) -> None:
        super().__init__(name, code, fields)
        self.role = role


BY_CODE: Final[dict[object, RequestLayout]] = {}
BY_NAME: Final[dict[str, RequestLayout]] = {}


def _request(role: int, name: str, code: int, *fields: Field) -> RequestLayout:
    layout = BY_CODE[code] = BY_NAME[name] = RequestLayout(role, name, code, list(fields))
    return layout


_SERIES: Final = Field("series", TEXT)
_ID: Final = Field("id", NAME)
_SIDE: Final = Field("side", CHOICE, choices=codes.SIDES)
_QTY: Final = Field("qty", WHOLE)
_CAPACITY: Final = Field("capacity", CHOICE, choices=get_args(codes.Capacity))
_BADGE: Final = Field("badge", TEXT, "")
_UNDERLYING: Final = Field("underlying", NAME)
_TWO_SIDES: Final = (
    Field("bid", PRICE, None),
    Field("bid_qty", WHOLE),
    Field("ask", PRICE, None),
    Field("ask_qty", WHOLE),
)

ORDER: Final = _request(
    codes.MEMBER,
    "order",
    codes.ORDER,
    _SERIES,
    _ID,
    _SIDE,
    _QTY,
    Field("price", PRICE, None),
    _CAPACITY,
    Field("tif", CHOICE, codes.DAY, get_args(codes.TimeInForce)),
    Field("aon", FLAG, False),
    Field("stop", PRICE, None),
    _BADGE,
)
CANCEL: Final = _request(codes.MEMBER, "cancel", codes.CANCEL, _SERIES, _ID)
REPLACE: Final = _request(
    codes.MEMBER, "replace", codes.REPLACE, _SERIES, _ID, Field("new_id", NAME), _QTY, Field("price", PRICE, None)
)
MASS_CANCEL: Final = _request(
    codes.MEMBER, "mass_cancel", codes.MASS_CANCEL, Field("series", NAME, None), Field("underlying", NAME, None)
)
QUOTE: Final = _request(codes.MEMBER, "quote", codes.QUOTE, _SERIES, *_TWO_SIDES, _BADGE)
# An order that ends at its capacity, as most do, has the default for every other field.
PLAIN_ORDER_LENGTH: Final = 7
QUOTE_ROW: Final = Layout("quote", None, [_SERIES, *_TWO_SIDES])
BULK_QUOTE: Final = _request(
    codes.MEMBER, "bulk_quote", codes.BULK_QUOTE, Field("quotes", ROWS, columns=QUOTE_ROW), _BADGE
)

CLASS: Final = _request(
    codes.OPERATOR,
    "class",
    codes.CLASS,
    _UNDERLYING,
    Field("series", NAMES),
    Field("specialist", NAME, None),
    Field("market_makers", NAMES, None),
    Field("open_quoting", FLAG, None),
    Field("rulebook", CHOICE, None, get_args(codes.Rulebook)),
    Field("protections", NAMES, None),
    Field("settings", SETTING_MAP, None),
    Field("previous_close", PRICE_MAP, None),
    Field("shard_by", CHOICE, None, get_args(codes.ShardBy)),
    Field("state", CHOICE, codes.PRE_OPEN, codes.STATES),
)
SETTINGS: Final = _request(
    codes.OPERATOR,
    "settings",
    codes.SETTINGS,
    _UNDERLYING,
    Field("settings", SETTING_MAP, None),
    Field("protections", NAMES, None),
    Field("unusual_market", FLAG, False),
)
CLOCK: Final = _request(codes.OPERATOR, "clock", codes.CLOCK)
SET_DATE: Final = _request(codes.OPERATOR, "set_date", codes.SET_DATE, Field("date", NAME))
