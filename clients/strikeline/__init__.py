"""The Strikeline SDK. The names in `__all__`, and `strikeline.testing`, are the whole public surface."""

from strikeline.async_client import AsyncClient
from strikeline.away_market import AwayMarket
from strikeline.client import Client
from strikeline.errors import (
    EventsDropped,
    InvalidRequest,
    Overloaded,
    RequestRejected,
    SessionEnded,
    StrikelineError,
    Timeout,
)
from strikeline.feed import AsyncFeed, Feed, Gap
from strikeline.handles import AsyncOrder, AsyncRequest, Order, Refusal, Request
from strikeline.operator import Operator
from strikeline.trading import Quote
from strikeline_protocol.events import (
    Accepted,
    Alert,
    AwayFill,
    AwayOrder,
    Bbo,
    Cancelled,
    Depth,
    Elected,
    Execution,
    Exposure,
    FeedEvent,
    Fill,
    Held,
    Imbalance,
    Pan,
    PriceLevel,
    Referral,
    Rejected,
    Replaced,
    Report,
    Routed,
    State,
    Trade,
)
from strikeline_protocol.queries import ClassInfo, OpenRoute, SeriesInfo, Snapshot
from strikeline_protocol.version import VERSION

__version__ = VERSION

__all__ = [
    "Accepted",
    "Alert",
    "AsyncClient",
    "AsyncFeed",
    "AsyncOrder",
    "AsyncRequest",
    "AwayFill",
    "AwayMarket",
    "AwayOrder",
    "Bbo",
    "Cancelled",
    "ClassInfo",
    "Client",
    "Depth",
    "Elected",
    "EventsDropped",
    "Execution",
    "Exposure",
    "Feed",
    "FeedEvent",
    "Fill",
    "Gap",
    "Held",
    "Imbalance",
    "InvalidRequest",
    "OpenRoute",
    "Operator",
    "Order",
    "Overloaded",
    "Pan",
    "PriceLevel",
    "Quote",
    "Referral",
    "Refusal",
    "Rejected",
    "Replaced",
    "Report",
    "Request",
    "RequestRejected",
    "Routed",
    "SeriesInfo",
    "SessionEnded",
    "Snapshot",
    "State",
    "StrikelineError",
    "Timeout",
    "Trade",
]
