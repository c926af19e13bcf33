"""Plays scenario lines on an engine in this process, and returns each line's events as short sentences."""

import json

from strikeline_tools.scenario.player import Player
from strikeline_tools.scenario.reader import Reader
from strikeline_tools.scenario.venues import LocalVenue

CALL = "XYZ270115C00050000"
CALL_55 = "XYZ270115C00055000"
PUT = "XYZ270115P00050000"

QUIET = (
    "accepted",
    "fill",
    "depth",
    "bbo",
    "state",
    "away_order",
    "referral",
    "auction",
    "account_order",
    "complex_bbo",
    "complex_trade",
    "complex_fill",
)


def sentence(event):
    """A quote goes by its member."""
    match event["type"]:
        case "trade":
            buyer, seller = event["buy"] or event["buyer"], event["sell"] or event["seller"]
            return f"{buyer} buys {event['qty']}@{event['price']} from {seller}"
        case "rejected":
            return f"rejected {event['id'] or event['member']} {event['reason']}"
        case "cancelled":
            return f"cancelled {event['id'] or event['member']} {event['qty']} {event['reason']}"
        case "route":
            return f"route {event['id']} {event['qty']}@{event['price']} to {event['market']}"
        case "away_fill":
            return f"away_fill {event['id']} {event['qty']}@{event['price']} from {event['market']}"
        case "alert":
            return f"alert {event['reason']}"
        case "replaced":
            return f"replaced {event['id']} {event['new_id']}"
    hidden = ("at", "line", "member", "series", "number", "auction")
    return " ".join(str(value) for name, value in event.items() if name not in hidden)


def shown(bbo):
    def side(name):
        if not bbo or not bbo[f"{name}_qty"]:
            return "-"
        return f"{bbo[f'{name}_qty']}@{bbo[name]}{'' if bbo[f'{name}_firm'] else '*'}"

    return f"{side('bid')} x {side('ask')}"


class BareDesk:
    def __init__(self):
        self.events = []
        self.last = []
        self.lines = []
        self.venue = LocalVenue()
        self._reader = Reader()
        self._player = Player(self.venue, self.events.append)

    def send(self, type, **fields):
        self.lines.append(json.dumps({"type": type, **fields}))
        before = len(self.events)
        self._player.play([self._reader.read(len(self.lines), self.lines[-1])])
        self.last = self.events[before:]
        return [sentence(event) for event in self.last if event["type"] not in QUIET]

    def bbo(self, series=CALL):
        return shown(self.latest("bbo", series))

    def latest(self, type, series=CALL):
        return next((e for e in reversed(self.events) if e["type"] == type and e["series"] == series), None)

    def text(self):
        """Of the last line's rejection."""
        return next(event["text"] for event in self.last if event["type"] == "rejected")


class Desk(BareDesk):
    """One open class in pennies, with no optional protections. An order's member is its id in capitals."""

    def __init__(self, protections=(), rulebook="phlx", state="open", at="10:00:00", listing=None, **settings):
        super().__init__()
        fields = {"underlying": "XYZ", "series": [CALL, CALL_55, PUT], "specialist": "SPEC", "rulebook": rulebook}
        fields |= {"market_makers": ["MM1", "MM2", "MM3", "MM4"], "settings": {"ticks": "penny_all", **settings}}
        fields |= {"protections": protections, "state": state, "at": at, **(listing or {})}
        assert self.send("class", **fields) == []

    def order(self, side, id, qty, price=None, capacity="broker_dealer", **fields):
        fields = {"member": id.upper(), "series": CALL, **fields}
        return self.send("order", id=id, side=side, qty=qty, price=price, capacity=capacity, **fields)

    def buy(self, *arguments, **fields):
        return self.order("buy", *arguments, **fields)

    def sell(self, *arguments, **fields):
        return self.order("sell", *arguments, **fields)

    def quote(self, member, bid_qty, bid, ask, ask_qty, **fields):
        fields = {"series": CALL, **fields}
        return self.send("quote", member=member, bid=bid, bid_qty=bid_qty, ask=ask, ask_qty=ask_qty, **fields)

    def cancel(self, id, **fields):
        return self.send("cancel", **{"member": id.upper(), "id": id, **fields})

    def replace(self, id, new_id, qty, price=None, **fields):
        return self.send("replace", **{"member": id.upper(), **fields}, id=id, new_id=new_id, qty=qty, price=price)

    def away(self, market, bid_qty, bid, ask, ask_qty, **fields):
        fields = {"series": CALL, **fields}
        return self.send("away", market=market, bid=bid, bid_qty=bid_qty, ask=ask, ask_qty=ask_qty, **fields)

    def answer(self, market, id, qty, price=None, **fields):
        return self.send("route_report", **{"member": id.upper(), **fields}, market=market, id=id, qty=qty, price=price)

    def clock(self, at, **fields):
        return self.send("clock", at=at, **fields)
