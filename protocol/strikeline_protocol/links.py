"""ZeroMQ sockets, set up so that no send blocks, no queue is unbounded and no close hangs."""

from __future__ import annotations

import math
from typing import Any, Final

import zmq

SENT: Final = 0
FULL: Final = 1
GONE: Final = 2

# Plain ints: pyzmq's flag enums cost a microsecond each time that they are combined.
_DONTWAIT: Final = int(zmq.DONTWAIT)
_MORE: Final = int(zmq.SNDMORE) | _DONTWAIT
_EVENTS: Final = int(zmq.EVENTS)
_POLLIN: Final = int(zmq.POLLIN)
_send: Final[Any] = zmq.backend.Socket.send
_poll: Final[Any] = zmq.backend.zmq_poll


class Link:
    """One socket. A message that cannot be queued is reported or dropped; the protocols above recover it."""

    def __init__(self, context: Any, kind: int, queue_limit: int = 1_000, max_bytes: int = -1) -> None:
        self.socket: Any = context.socket(kind)
        self.socket.setsockopt(zmq.LINGER, 0)
        self.socket.setsockopt(zmq.SNDHWM, queue_limit)
        self.socket.setsockopt(zmq.RCVHWM, queue_limit)
        self.socket.setsockopt(zmq.MAXMSGSIZE, max_bytes)
        self.socket.setsockopt(zmq.RECONNECT_IVL, 10)
        self.socket.setsockopt(zmq.RECONNECT_IVL_MAX, 200)
        self.socket.setsockopt(zmq.BACKLOG, 1_024)
        if kind == zmq.ROUTER:
            self.socket.setsockopt(zmq.ROUTER_MANDATORY, 1)
        self._recv: Any = self.socket.recv
        self._get: Any = self.socket.get

    def bind(self, address: str) -> None:
        try:
            self.socket.bind(address)
        except zmq.ZMQError as error:
            raise OSError(f"cannot listen on {address}: {zmq.strerror(error.errno or 0)}") from None

    def connect(self, address: str) -> None:
        try:
            self.socket.connect(address)
        except zmq.ZMQError:
            raise ValueError(f"{address!r} is not an address such as ipc:///path or tcp://127.0.0.1:7700") from None

    def send(self, data: bytes) -> bool:
        try:
            _send(self.socket, data, _DONTWAIT)
        except zmq.Again:
            return False
        return True

    def send_to(self, peer: bytes, data: bytes) -> int:
        """Send to one peer of a ROUTER, or on one topic of a PUB. Returns SENT, FULL or GONE."""
        try:
            _send(self.socket, peer, _MORE)
        except zmq.Again:
            return FULL
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:
                raise
            return GONE
        _send(self.socket, data, _DONTWAIT)
        return SENT

    def drain(self, most: int) -> list[list[bytes]]:
        """Up to `most` of the messages that have arrived, each as its parts."""
        messages: list[list[bytes]] = []
        while len(messages) < most and self.readable():
            parts: list[bytes] = []
            more = True
            while more:
                part = self._recv(_DONTWAIT, False)
                parts.append(part.bytes)
                more = part.more
            messages.append(parts)
        return messages

    def readable(self) -> bool:
        events: int = self._get(_EVENTS)
        return events & _POLLIN != 0

    def close(self, linger_ms: int = 0) -> None:
        self.socket.close(linger_ms)


def wait_for_any(links: list[Link], timeout_s: float) -> None:
    """Block until a message has arrived, or the time is up."""
    _poll([(link.socket, _POLLIN) for link in links], math.ceil(timeout_s * 1_000))
