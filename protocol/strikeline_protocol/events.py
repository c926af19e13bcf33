"""Every event, defined once. On the wire each is an array: its code, then its fields in this order.

`Report` and `FeedEvent` give the two headers. Prices travel as whole ten-thousandths of a dollar, and a choice as
its position in its list.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, NamedTuple

from strikeline_protocol import codes
from strikeline_protocol.codes import SeriesState, Side, TimeInForce


@dataclass(frozen=True, slots=True)
class Report:
    """A private event, identified by `sequence`, `partition` and `index`.

    The first three fields come from the block that the event travels in.
    """

    type: ClassVar[str]
    code: ClassVar[int]

    member: str
    partition: str
    time_ns: int
    sequence: int
    index: int


@dataclass(frozen=True, slots=True)
class Accepted(Report):
    """A request was taken."""

    type = "accepted"
    code = codes.ACCEPTED

    series: str | None
    id: str | None


@dataclass(frozen=True, slots=True)
class Rejected(Report):
    """A request was refused, and changed nothing."""

    type = "rejected"
    code = codes.REJECTED

    series: str | None
    id: str | None
    reason: str
    text: str


@dataclass(frozen=True, slots=True)
class Fill(Report):
    """One side of an execution. A quote has no `id`."""

    type = "fill"
    code = codes.FILL

    series: str
    id: str | None
    side: Side
    qty: int
    price: Decimal
    remaining: int
    execution_id: str
    badge: str


@dataclass(frozen=True, slots=True)
class Cancelled(Report):
    """`qty` of an order, or of one side of a quote, was removed."""

    type = "cancelled"
    code = codes.CANCELLED

    series: str
    id: str | None
    side: Side
    qty: int
    reason: str
    remaining: int
    badge: str


@dataclass(frozen=True, slots=True)
class Replaced(Report):
    """The order goes by `new_id` from here on."""

    type = "replaced"
    code = codes.REPLACED

    series: str
    id: str
    new_id: str
    qty: int
    price: Decimal | None
    remaining: int


@dataclass(frozen=True, slots=True)
class Elected(Report):
    """The market reached a stop order's price, and the order now enters the book."""

    type = "elected"
    code = codes.ELECTED

    series: str
    id: str


@dataclass(frozen=True, slots=True)
class Routed(Report):
    """Part of an order has gone to an away market, as an ISO/IOC order."""

    type = "route"
    code = codes.ROUTED

    series: str
    id: str
    side: Side
    qty: int
    price: Decimal
    route_id: str
    market: str
    iso: bool
    tif: TimeInForce


@dataclass(frozen=True, slots=True)
class AwayFill(Report):
    """An away market filled some of a route."""

    type = "away_fill"
    code = codes.AWAY_FILL

    series: str
    id: str
    side: Side
    qty: int
    price: Decimal
    remaining: int
    route_id: str
    market: str


@dataclass(frozen=True, slots=True)
class Held(Report):
    """`qty` of a customer's order is held for the specialist (ISE 714(b)(1))."""

    type = "held"
    code = codes.HELD

    series: str
    id: str
    qty: int


@dataclass(frozen=True, slots=True)
class Referral(Report):
    """For the specialist: `qty` of a customer's order is now held for it, or 0 no longer (ISE 803(c)(1))."""

    type = "referral"
    code = codes.REFERRAL

    series: str
    owner: str
    order: str
    side: Side
    qty: int
    price: Decimal | None


class LegFill(NamedTuple):
    series: str
    side: Side
    qty: int
    price: Decimal
    execution_id: str


@dataclass(frozen=True, slots=True)
class ComplexFill(Report):
    """`qty` units of a complex order traded at a net `price`, by its legs as it wrote them."""

    type = "complex_fill"
    code = codes.COMPLEX_FILL

    series: str
    id: str | None
    side: Side
    qty: int
    price: Decimal
    remaining: int
    legs: tuple[LegFill, ...]


@dataclass(frozen=True, slots=True)
class AwayOrder(Report):
    """For an away market: a route to answer. It names no member."""

    type = "away_order"
    code = codes.AWAY_ORDER

    series: str
    route_id: str
    side: Side
    qty: int
    price: Decimal
    iso: bool
    tif: TimeInForce


@dataclass(frozen=True, slots=True)
class Alert(Report):
    """For the operator: something needs a person."""

    type = "alert"
    code = codes.ALERT

    series: str
    route_id: str
    reason: str
    text: str


@dataclass(frozen=True, slots=True)
class Execution(Report):
    """A trade with both its parties, for the operator alone. `tier` is where the resting side stood."""

    type = "trade"
    code = codes.EXECUTION

    series: str
    price: Decimal
    qty: int
    buyer: str
    buy: str | None
    seller: str
    sell: str | None
    execution_id: str
    tier: str


class Tally(NamedTuple):
    member: str
    times: int


@dataclass(frozen=True, slots=True)
class AuctionRecord(Report):
    """For the operator: an auction has ended. `improvement` sums its contracts' gains on the first NBBO."""

    type = "auction"
    code = codes.AUCTION_RECORD

    date: str | None
    series: str
    initiator: str
    order: str
    side: Side
    qty: int
    started_ns: int
    responders: int
    improvement: Decimal
    initiator_qty: int
    ending: str
    ended_by: str | None
    own_responses: int
    oversized_by: tuple[Tally, ...]


@dataclass(frozen=True, slots=True)
class AccountOrder(Report):
    """For the operator: a customer's order or replace named an account."""

    type = "account_order"
    code = codes.ACCOUNT_ORDER

    date: str | None
    owner: str
    account: str


@dataclass(frozen=True, slots=True)
class DayStarted(Report):
    """For the operator: the exchange began a day."""

    type = "day"
    code = codes.DAY_STARTED

    date: str


@dataclass(frozen=True, slots=True)
class FeedEvent:
    """A public event. `number` counts from 1 for each series on each feed."""

    type: ClassVar[str]
    code: ClassVar[int]

    series: str
    number: int
    time_ns: int


@dataclass(frozen=True, slots=True)
class Bbo(FeedEvent):
    """The displayed best bid and offer changed."""

    type = "bbo"
    code = codes.BBO

    bid: Decimal | None
    bid_qty: int
    ask: Decimal | None
    ask_qty: int
    bid_firm: bool
    ask_firm: bool


class PriceLevel(NamedTuple):
    """All the size that is displayed at one price."""

    side: Side
    price: Decimal
    qty: int


@dataclass(frozen=True, slots=True)
class Depth(FeedEvent):
    """The new sizes of the levels that one message changed; 0 removes a level."""

    type = "depth"
    code = codes.DEPTH

    levels: tuple[PriceLevel, ...]


@dataclass(frozen=True, slots=True)
class Trade(FeedEvent):
    """A trade, as the public sees it."""

    type = "trade"
    code = codes.TRADE

    price: Decimal
    qty: int
    execution_id: str


@dataclass(frozen=True, slots=True)
class State(FeedEvent):
    """A series was listed, or changed its state."""

    type = "state"
    code = codes.STATE

    state: SeriesState


@dataclass(frozen=True, slots=True)
class Exposure(FeedEvent):
    """An order waits out its Route Timer, and can be traded with at the away price."""

    type = "exposure"
    code = codes.EXPOSURE

    side: Side
    qty: int
    price: Decimal


@dataclass(frozen=True, slots=True)
class Imbalance(FeedEvent):
    """An Imbalance Message of price discovery (Phlx 1017(k)). `side` is the side that has more."""

    type = "imbalance"
    code = codes.IMBALANCE

    side: Side | None
    matched: int
    imbalance: int
    price: Decimal | None


@dataclass(frozen=True, slots=True)
class Pan(FeedEvent):
    """A PIXL Auction Notification: an auction has started, or its stop has improved.

    `auction` is the `number` of the auction's first notification.
    """

    type = "pan"
    code = codes.PAN

    side: Side
    qty: int
    stop: Decimal
    auction: int


@dataclass(frozen=True, slots=True)
class ComplexBbo(FeedEvent):
    """A strategy's best resting bid and offer changed. `series` is the underlying, and prices are canonical."""

    type = "complex_bbo"
    code = codes.COMPLEX_BBO

    strategy: str
    bid: Decimal | None
    bid_qty: int
    ask: Decimal | None
    ask_qty: int


@dataclass(frozen=True, slots=True)
class ComplexTrade(FeedEvent):
    """Units of a strategy traded. `series` is the underlying, and the price is canonical."""

    type = "complex_trade"
    code = codes.COMPLEX_TRADE

    strategy: str
    price: Decimal
    qty: int


REPORTS: tuple[type[Report], ...] = (
    Accepted,
    Rejected,
    Fill,
    Cancelled,
    Replaced,
    Elected,
    Routed,
    AwayFill,
    Held,
    Referral,
    ComplexFill,
    AwayOrder,
    Alert,
    Execution,
    AuctionRecord,
    AccountOrder,
    DayStarted,
)
FEED_EVENTS: tuple[type[FeedEvent], ...] = (
    Bbo,
    Depth,
    Trade,
    State,
    Exposure,
    Imbalance,
    Pan,
    ComplexBbo,
    ComplexTrade,
)
