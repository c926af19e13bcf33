"""Watches a TCP connection's handshakes, since ZeroMQ would keep a refused key to itself."""

import secrets
import sys
from typing import Any

import zmq

from strikeline.errors import SessionEnded
from strikeline_protocol.links import Link

_FAILURES = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
_EVENTS_PER_TURN = 64
# A crash can cut a handshake short too, but not this many times running.
_MOST_FAILURES = 4


class Handshakes:
    def __init__(self, context: Any, watched: Link, address: str, has_key: bool) -> None:
        self._watched = watched
        self._address = address
        self._has_key = has_key
        self._failures = 0
        channel = f"inproc://handshakes-{secrets.token_hex(8)}"
        watched.socket.monitor(channel, _FAILURES | zmq.EVENT_HANDSHAKE_SUCCEEDED)
        # With no limit, since a full queue would stop all of ZeroMQ.
        self.link = Link(context, zmq.PAIR, queue_limit=0)
        self.link.connect(channel)

    def refusal(self) -> SessionEnded | None:
        for parts in self.link.drain(_EVENTS_PER_TURN):
            event = int.from_bytes(parts[0][:2], sys.byteorder)
            if event == zmq.EVENT_HANDSHAKE_FAILED_AUTH:
                return SessionEnded("not_admitted", f"the exchange at {self._address} does not admit this key")
            self._failures = 0 if event == zmq.EVENT_HANDSHAKE_SUCCEEDED else self._failures + 1
            if event == zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL or self._failures >= _MOST_FAILURES:
                cause = "it has no keys, or this key is for another exchange" if self._has_key else "it needs a key"
                return SessionEnded("bad_handshake", f"the handshake with {self._address} fails: probably {cause}")
        return None

    def stop(self) -> None:
        self._watched.socket.monitor(None, 0)
