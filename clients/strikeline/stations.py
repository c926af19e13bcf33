"""A core joined to its sockets. A station never waits: `waiting` does that, by blocking or on an event loop."""

import math
import os
import secrets
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import zmq

from strikeline.core.queries import Queries
from strikeline.core.reader import Reader
from strikeline.core.session import Session
from strikeline.core.trader import Trader
from strikeline.errors import InvalidRequest, SessionEnded
from strikeline_protocol import frames
from strikeline_protocol.addresses import gateway_address
from strikeline_protocol.keys import Keys
from strikeline_protocol.limits import FEED_QUEUE_MESSAGES
from strikeline_protocol.links import Link
from strikeline_protocol.packing import unpack
from strikeline_protocol.rejection import Rejection

Address = str | os.PathLike[str]

_MESSAGES_PER_TURN = 512
_LOGOUT_LINGER_MS = 200
_SILENCE_S = 1.5


def resolve(address: Address) -> str:
    """A URL stands as it is; anything else is a cluster's data directory."""
    return address if isinstance(address, str) and "://" in address else gateway_address(Path(address))


class Station:
    """A connection to the gateway that can only ask questions. The others build on it."""

    def __init__(self, address: Address) -> None:
        self.address = resolve(address)
        self.links: list[Link] = []
        self.outgoing: deque[bytes] = deque()
        self.queries = Queries(self.outgoing)
        self.keys = Keys()
        self.closed = False
        # How many messages the last turn found waiting.
        self.backlog = 0
        self._heard_at = -math.inf
        self._gateway = self._connect(zmq.DEALER, self.address)

    def turn(self) -> None:
        """Take what has arrived, and send what is due."""
        if self.closed:
            raise SessionEnded("closed", "this connection is closed; make a new one")
        self.backlog = 0
        self._receive()
        self._tick(time.monotonic())
        self._send()

    def silence(self) -> str:
        """For a timeout's message: why nothing may be coming."""
        if time.monotonic() - self._heard_at < _SILENCE_S:
            return ""
        return f"; nothing answers at {self.address}: is `strikeline up` running there?"

    def close(self) -> None:
        if not self.closed:
            self.closed = True
            for link in self.links:
                link.close()

    def _connect(self, kind: int, address: str) -> Link:
        link = Link(zmq.Context.instance(), kind, FEED_QUEUE_MESSAGES if kind == zmq.SUB else 1_000)
        if kind == zmq.SUB:
            # Subscriptions count against the send queue's limit, and past it they are dropped in silence.
            link.socket.setsockopt(zmq.SNDHWM, 0)
        self.links.append(link)
        try:
            link.connect(address)
        except ValueError as error:
            Station.close(self)
            raise InvalidRequest(str(error)) from None
        return link

    def _receive(self) -> None:
        for parts in self._arrivals(self._gateway):
            self._take(parts[0])

    def _arrivals(self, link: Link) -> list[list[bytes]]:
        messages = link.drain(_MESSAGES_PER_TURN)
        if messages:
            self._heard_at = time.monotonic()
            self.backlog += len(messages)
        return messages

    def _take(self, data: bytes) -> None:
        frame = unpack(data)
        if frame[0] == frames.REPLY:
            self.queries.receive(frame)

    def _tick(self, now: float) -> None:
        self.queries.tick(now)

    def _send(self) -> None:
        while self.outgoing and self._gateway.send(self.outgoing[0]):
            self.outgoing.popleft()


class SessionStation(Station):
    def __init__(self, address: Address, session: Session) -> None:
        super().__init__(address)
        self.session = session
        self.outgoing = session.outgoing
        self.queries = session.queries

    def turn(self) -> None:
        super().turn()
        if self.session.ended is not None:
            raise self.session.ended

    def silence(self) -> str:
        return "; the exchange is still starting" if self.session.exchange_is_starting else super().silence()

    def close(self) -> None:
        if not self.closed:
            self.session.log_out()
            self._send()
            self._gateway.close(_LOGOUT_LINGER_MS)
            super().close()

    def _take(self, data: bytes) -> None:
        self.session.receive(data)

    def _tick(self, now: float) -> None:
        self.session.tick(now)


class TraderStation(SessionStation):
    def __init__(self, address: Address, member: str, role: int, drop_copy: bool = False) -> None:
        try:
            frames.MEMBER.encode(member)
        except Rejection as rejection:
            raise InvalidRequest(f"member: {rejection.text}") from None
        self.trader = Trader(member, role, secrets.token_hex(8), drop_copy)
        super().__init__(address, self.trader.session)
        self.keys = self.trader.keys

    def _tick(self, now: float) -> None:
        self.trader.flush()
        super()._tick(now)


class FeedStation(Station):
    def __init__(self, address: str, feed_address: str, topics: Sequence[bytes], feed_count: int, keys: Keys) -> None:
        super().__init__(address)
        self.reader = Reader(feed_count, keys, self.queries)
        self._feed = self._connect(zmq.SUB, feed_address)
        for topic in topics:
            self._feed.socket.subscribe(topic)

    def _receive(self) -> None:
        super()._receive()
        for topic, data in self._arrivals(self._feed):
            self.reader.receive(topic, data)

    def _tick(self, now: float) -> None:
        self.reader.tick()
        super()._tick(now)
