"""A simulated away market."""

import heapq
import random
import time
from collections.abc import Iterable

from strikeline import AwayMarket, AwayOrder, OpenRoute
from strikeline_tools.simulation.prices import FairMarkets

MARKET_NAMES = ("AWAY1", "AWAY2", "AWAY3")


class SimulatedAwayMarket:
    """It answers a route after about `delay_s`. With chance `fill_rate` it fills it all, and otherwise some or none."""

    def __init__(
        self, venue: AwayMarket, markets: FairMarkets, chance: random.Random, delay_s: float, fill_rate: float
    ) -> None:
        self.venue = venue
        self.answered = 0
        self.filled = 0
        self._markets = markets
        self._chance = chance
        self._delay_s = delay_s
        self._fill_rate = fill_rate
        self._due: list[tuple[float, str, int, AwayOrder]] = []

    def quote(self, series: Iterable[str]) -> int:
        """Returns how many requests it made."""
        symbols = list(series)
        with self.venue.batch(wait=False):
            for symbol in symbols:
                bid, ask = self._markets.market(symbol, ticks_wider=self._chance.randrange(3))
                size = self._chance.randrange(10, 51, 10)
                self.venue.quote(symbol, bid, size, ask, size)
        return len(symbols)

    def answer_open_routes(self) -> None:
        """At once, and those of an earlier run too, so that no member's size is left stranded."""
        for route in self.venue.open_routes():
            self._answer(route, self._fill_for(route))

    def answer_routes(self) -> int:
        """Answers those whose delay is over, and quotes their series again. Returns how many requests it made."""
        now = time.monotonic()
        for route in self.venue.routes():
            delay_s = self._delay_s * self._chance.uniform(0.5, 1.5)
            heapq.heappush(self._due, (now + delay_s, route.route_id, self._fill_for(route), route))
        series = []
        with self.venue.batch(wait=False):
            while self._due and self._due[0][0] <= now:
                _, _, qty, route = heapq.heappop(self._due)
                self._answer(route, qty)
                series.append(route.series)
            return len(series) + self.quote(series)

    def _answer(self, route: AwayOrder | OpenRoute, qty: int) -> None:
        self.venue.answer(route, qty)
        self.answered += 1
        self.filled += qty

    def _fill_for(self, route: AwayOrder | OpenRoute) -> int:
        if self._chance.random() < self._fill_rate:
            return route.qty
        return self._chance.randrange(route.qty) if self._fill_rate else 0
