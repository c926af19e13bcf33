"""The Strikeline SDK. The names in `__all__`, and `strikeline.testing`, are the whole public surface."""

from strikeline.async_client import AsyncClient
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
    Bbo,
    Cancelled,
    Depth,
    Elected,
    Execution,
    FeedEvent,
    Fill,
    PriceLevel,
    Rejected,
    Replaced,
    Report,
    State,
    Trade,
)
from strikeline_protocol.queries import ClassInfo, SeriesInfo, Snapshot
from strikeline_protocol.version import VERSION

__version__ = VERSION

__all__ = [
    "Accepted",
    "AsyncClient",
    "AsyncFeed",
    "AsyncOrder",
    "AsyncRequest",
    "Bbo",
    "Cancelled",
    "ClassInfo",
    "Client",
    "Depth",
    "Elected",
    "EventsDropped",
    "Execution",
    "Feed",
    "FeedEvent",
    "Fill",
    "Gap",
    "InvalidRequest",
    "Operator",
    "Order",
    "Overloaded",
    "PriceLevel",
    "Quote",
    "Refusal",
    "Rejected",
    "Replaced",
    "Report",
    "Request",
    "RequestRejected",
    "SeriesInfo",
    "SessionEnded",
    "Snapshot",
    "State",
    "StrikelineError",
    "Timeout",
    "Trade",
]
