"""The demo's traders, taking turns."""

import random
from contextlib import ExitStack, suppress

from strikeline import Client, Rejected, Timeout
from strikeline_tools.chains.chain import Chain
from strikeline_tools.simulation.prices import FairMarkets
from strikeline_tools.simulation.traders import Broker, MarketMaker

SPECIALIST = "SPEC"
_MARKET_MAKERS = (SPECIALIST, "MM1", "MM2")
_BROKERS = ("RETAIL1", "RETAIL2")
_QUOTES_PER_TURN = 100
_ORDERS_PER_TURN = 40
_TIMEOUT_S = 30


class Crowd:
    def __init__(self, address: str, chains: list[Chain], resources: ExitStack) -> None:
        def connect(member: str) -> Client:
            self._clients.append(resources.enter_context(Client(address, member, timeout=_TIMEOUT_S)))
            return self._clients[-1]

        self.requests = 0
        self.rejected = 0
        self._clients: list[Client] = []
        self._chance = random.Random(0)
        self._markets = FairMarkets(chains, self._chance)
        self._makers = [MarketMaker(connect(name), self._markets, self._chance) for name in _MARKET_MAKERS]
        self._brokers = [Broker(connect(name), self._markets, self._chance) for name in _BROKERS]

    def quote_everything(self) -> None:
        for maker in self._makers:
            self.requests += maker.quote(self._markets.series)
        self._await_answers()

    def take_turn(self) -> None:
        moved = self._chance.choices(self._markets.series, k=_QUOTES_PER_TURN)
        for series in moved:
            self._markets.wander(series)
        for maker in self._makers:
            self.requests += maker.quote(moved)
        for broker in self._brokers:
            self.requests += broker.trade(self._chance.choices(self._markets.series, k=_ORDERS_PER_TURN))
        self._await_answers()

    def unanswered(self) -> int:
        return sum(client.unanswered for client in self._clients)

    def _await_answers(self) -> None:
        for client in self._clients:
            # What is never answered is counted as lost.
            with suppress(Timeout):
                client.drain()
            self.rejected += sum(isinstance(event, Rejected) for event in client.events())
