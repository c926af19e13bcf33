"""The router's links to the sequencers. It heeds the one with the highest term, which took the lease last."""

import zmq

from strikeline_protocol import spans
from strikeline_protocol.links import Link
from strikeline_protocol.loop import Loop
from strikeline_protocol.packing import unpack
from strikeline_protocol.wiring import Wiring, unless_refused

_MESSAGES_PER_TURN = 256


class Sequencers:
    def __init__(self, loop: Loop, wiring: Wiring) -> None:
        self._links = [loop.watch(Link(loop.context, zmq.DEALER, queue_limit=10_000)) for _ in wiring.to_sequencers]
        for link, address in zip(self._links, wiring.to_sequencers, strict=True):
            wiring.connect(link, address)
        self._active = self._links[0]
        self._term = -1

    def send(self, data: bytes) -> None:
        self._active.send(data)

    def greet_the_others(self, greeting: bytes) -> None:
        for link in self._links:
            if link is not self._active:
                link.send(greeting)

    def arrivals(self) -> list[bytes]:
        found = []
        for link in self._links:
            for (data,) in link.drain(_MESSAGES_PER_TURN):
                unless_refused(data)
                if len(self._links) > 1 and (message := unpack(data))[0] == spans.ENTRIES and message[6] > self._term:
                    self._active, self._term = link, message[6]
                if link is self._active:
                    found.append(data)
        return found
