"""The audit, with its own account of each auction."""

from decimal import Decimal

from tests.support.audit import Audit
from tests.support.away_audit import OpeningAudit, through


class AuctionAudit(OpeningAudit):
    def __init__(self):
        super().__init__()
        self.stops = {}
        self._auction_trades = []
        self._in_auction = False

    def on_accepted(self, event, line):
        super().on_accepted(event, line)
        new = {"filled": 0, "cancelled": 0}
        if line["type"] in ("pixl", "cross", "response"):
            self.orders[line["id"]] = line | new
        if line["type"] in ("pixl", "cross"):
            self.orders[line["contra_id"]] = {"type": "contra", "qty": line["qty"], **new}
        if line["type"] == "response":
            assert [event["type"] for event in self.desk.last] == ["accepted"], "no response shows on a feed"

    def on_pan(self, event, line):
        self.stops[event["series"]] = event["stop"]

    def on_trade(self, event, line):
        super().on_trade(event, line)
        for side, other in [("buy", "sell"), ("sell", "buy")]:
            if self.orders.get(event[side], {}).get("type") == "pixl":
                assert not through(side, event["price"], self.stops[event["series"]]), "at its stop or better"
                self._auction_trades.append((event["price"], event["tier"], event[other]))
        self._in_auction = bool(self._auction_trades)

    def on_fill(self, event, line):
        """The stop is a guarantee, whatever the ABBO has done since."""
        (Audit if self._in_auction else OpeningAudit).on_fill(self, event, line)

    def on_auction(self, event, line):
        order = self.orders[event["order"]]
        assert order["filled"] == order["qty"], "a PIXL Order fills whole"
        self.seen[event["ending"]] += 1
        responses = [o for o in self.orders.values() if o["type"] == "response" and o["series"] == event["series"]]
        assert not any(map(self.open_size, responses))
        for price, tier, _ in self._auction_trades:
            if tier != "customer" and event["ending"] != "halt":
                unfilled = [o for o in responses if o["capacity"] == "customer" and o.get("left_at_the_end")]
                assert all(through(event["side"], Decimal(o["price"]), price) for o in unfilled), "customers go first"
        for response in responses:
            response["left_at_the_end"] = False
        self._auction_trades, self._in_auction = [], False

    def on_cancelled(self, event, line):
        super().on_cancelled(event, line)
        if event["reason"] == "auction_end":
            self.orders[event["id"]]["left_at_the_end"] = True

    def cancel_everything(self):
        self.hear({"type": "clock", "at": "12:00:00"})
        super().cancel_everything()
