"""The audit of the book, and beside it its own view of the away markets and of the routes."""

from collections import defaultdict
from decimal import Decimal

from tests.support.audit import Audit

OTHER = {"buy": "sell", "sell": "buy"}


def through(side, price, other):
    return price > other if side == "buy" else price < other


class AwayAudit(Audit):
    def __init__(self):
        super().__init__()
        self.away = defaultdict(dict)
        self.routes = {}
        self._route_prices = {}
        self._last_trade = None
        self._day_isos = set()

    def abbo(self, series, side):
        prices = [price for price, qty in self.away[series, side].values() if qty]
        return (max if side == "buy" else min)(prices, default=None)

    def on_accepted(self, event, line):
        super().on_accepted(event, line)
        if line["type"] == "away":
            for side, name in [("buy", "bid"), ("sell", "ask")]:
                qty = line[f"{name}_qty"] if line.get("firm", True) else 0
                self.away[line["series"], side][line["market"]] = [Decimal(line[name]), qty]
        elif line["type"] == "route_report":
            oldest = next(route_id for route_id, route in self.routes.items() if self._answers(line, route))
            del self.routes[oldest]
        elif line.get("iso"):
            self._day_isos.add(line["series"])

    def _answers(self, line, route):
        names = (route["id"], route["order"]["id"])
        return (route["market"], route["member"]) == (line["market"], line["member"]) and line["id"] in names

    def on_replaced(self, event, line):
        super().on_replaced(event, line)
        order = self.orders[event["new_id"]]
        order["id"] = event["new_id"]
        # The new total counts fills only. Size that is out beyond it stays open until it is answered.
        out = sum(route["qty"] for route in self.routes.values() if route["order"] is order)
        order["cancelled"] = min(order["qty"] - order["filled"] - out, 0)
        assert event["remaining"] == self.open_size(order)

    def on_route(self, event, line):
        order = self.orders[event["id"]]
        assert order["route"] in ("find", "srch")
        assert not any([order.get("aon"), order.get("iso"), order.get("tif") in ("ioc", "fok")]), "these never route"
        assert order.get("price") is None or not through(order["side"], event["price"], Decimal(order["price"]))
        quote = self.away[event["series"], OTHER[event["side"]]][event["market"]]
        self.check_route_price(event, quote[0])
        quote[1] -= event["qty"]
        assert quote[1] >= 0, "no more than its size"
        self._route_prices[event["route_id"]] = event["price"]
        self.routes[event["route_id"]] = {**event, "order": order}
        out = sum(route["qty"] for route in self.routes.values() if route["order"] is order)
        assert out <= self.open_size(order), "routed size is never live here too"

    def check_route_price(self, event, quoted):
        assert event["price"] == quoted == self.abbo(event["series"], OTHER[event["side"]])

    def on_away_fill(self, event, line):
        """Its limit is the route's price, which a replace does not change."""
        self.note_fill(self.orders[event["id"]], event, self._route_prices[event["route_id"]])

    def on_fill(self, event, line):
        """The first fill of a trade is the incoming side's. The resting side may keep a price that it displayed."""
        super().on_fill(event, line)
        incoming = event["execution_id"] != self._last_trade
        self._last_trade = event["execution_id"]
        order = self.orders.get(event["id"], {})
        away = self.abbo(event["series"], OTHER[event["side"]])
        if away is not None and not order.get("iso") and through(event["side"], event["price"], away):
            assert not incoming, "no trade-through"
            assert self.depth[event["series"]].get((event["side"], event["price"])), "only what was displayed"

    def on_depth(self, event, line):
        for level in event["levels"]:
            away = self.abbo(event["series"], OTHER[level["side"]])
            is_new = level["qty"] and (level["side"], level["price"]) not in self.depth[event["series"]]
            if is_new and away is not None and not self._has_iso_at(event["series"], level):
                assert through(level["side"], away, level["price"]), "no display locks or crosses the ABBO"
        super().on_depth(event, line)

    def _has_iso_at(self, series, level):
        return series in self._day_isos and any(
            order.get("iso") and (order["series"], order["side"]) == (series, level["side"]) and self.open_size(order)
            for order in self.orders.values()
        )

    def cancel_everything(self):
        super().cancel_everything()
        for route in list(self.routes.values()):
            line = {"type": "route_report", "market": route["market"], "member": route["member"], "id": route["id"]}
            self.hear(line | {"qty": 0, "series": route["series"]})
        assert not self.routes


class OpeningAudit(AwayAudit):
    """In an opening neither side is incoming, and a route may be priced beyond the quote that it is for."""

    def __init__(self):
        super().__init__()
        self.states = {}
        self._tier = None

    def on_state(self, event, line):
        self.states[event["series"]] = event["state"]
        if event["state"] == "closed":
            self.away[event["series"], "buy"], self.away[event["series"], "sell"] = {}, {}

    def on_trade(self, event, line):
        super().on_trade(event, line)
        self._tier = event["tier"]
        assert (self.states.get(event["series"], "open") == "open") == (event["tier"] != "opening")

    def on_fill(self, event, line):
        if self._tier == "opening":
            self._last_trade = None
            away = self.abbo(event["series"], OTHER[event["side"]])
            assert away is None or not through(event["side"], event["price"], away), (
                "it routes before it trades through"
            )
        super().on_fill(event, line)

    def check_route_price(self, event, quoted):
        if self.states[event["series"]] == "open":
            super().check_route_price(event, quoted)
        else:
            self.seen["opening_route"] += 1
            assert self.orders[event["id"]]["capacity"] == "customer"
            assert not through(event["side"], quoted, event["price"])
