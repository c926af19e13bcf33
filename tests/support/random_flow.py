"""Seeded random scenarios that use every feature of the book, over classes placed both ways."""

import random

CLASSES = {"AAA": "underlying", "BBB": "series", "CCC": "underlying", "DDD": "series"}
MEMBERS = ["SPEC", "MM1", "MM2", "F1", "F2"]
CAPACITIES = ["customer", "professional", "broker_dealer", "market_maker"]


def series_of(underlying):
    return [f"{underlying}270115{right}00050000" for right in "CP"]


def dollars(pennies):
    return f"{pennies // 100}.{pennies % 100:02d}"


class RandomFlow:
    def __init__(self, seed, classes=CLASSES):
        self.chance = random.Random(seed)
        self.classes = classes
        self.series = [series for underlying in classes for series in series_of(underlying)]
        self.orders = []
        self.count = 0
        self.makers = {self.order: 55, self.cancel: 12, self.replace: 10, self.quote: 18, self.bulk: 3, self.mass: 1}

    def lines(self, count):
        yield from (self.listing(underlying, shard_by) for underlying, shard_by in self.classes.items())
        for _ in range(count):
            yield self.chance.choices(list(self.makers), self.makers.values())[0]()

    def listing(self, underlying, shard_by):
        line = {"type": "class", "underlying": underlying, "series": series_of(underlying), "shard_by": shard_by}
        line |= {"specialist": "SPEC", "market_makers": ["MM1", "MM2"], "protections": [], "state": "open"}
        return line | {"at": "10:00:00"}

    def price(self):
        return dollars(self.chance.randint(96, 108))

    def qty(self):
        return self.chance.choice([1, 3, 5, 6, 10, 25, 60])

    def new_id(self, member):
        self.count += 1
        self.orders.append((member, f"o{self.count}"))
        return f"o{self.count}"

    def sometimes(self, line, **options):
        return line | {name: value for name, (share, value) in options.items() if self.chance.random() < share}

    def order(self):
        pick = self.chance.choice
        member = pick(MEMBERS)
        line = {"type": "order", "member": member, "id": self.new_id(member), "series": pick(self.series)}
        line |= {"side": pick(["buy", "sell"]), "qty": self.qty(), "capacity": pick(CAPACITIES)}
        tif = pick(["gtc", "ioc", "fok"])
        return self.sometimes(
            line,
            price=(0.93, self.price()),
            tif=(0.25, tif),
            aon=(0.12, True),
            stop=(0.08, self.price()),
            badge=(0.2, "B"),
        )

    def recent(self):
        member, id = self.chance.choice(self.orders[-60:] or [("F1", "none")])
        return {"member": member, "id": id}

    def cancel(self):
        return {"type": "cancel", **self.recent()}

    def replace(self):
        line = {"type": "replace", **self.recent(), "qty": self.qty()}
        return self.sometimes(line | {"new_id": self.new_id(line["member"])}, price=(0.6, self.price()))

    def two_sides(self):
        bid = self.chance.randint(94, 104)
        sizes = [0, 5, 10, 40]
        line = {"series": self.chance.choice(self.series), "bid": dollars(bid), "bid_qty": self.chance.choice(sizes)}
        return line | {"ask": dollars(bid + self.chance.randint(0, 7)), "ask_qty": self.chance.choice(sizes)}

    def quote(self):
        line = {"type": "quote", "member": self.chance.choice(MEMBERS[:3]), **self.two_sides()}
        return self.sometimes(line, badge=(0.2, "B"))

    def bulk(self):
        member = self.chance.choice(MEMBERS[:3])
        return {"type": "bulk_quote", "member": member, "quotes": [self.two_sides() for _ in range(5)]}

    def mass(self):
        scopes = [
            {},
            {"underlying": self.chance.choice(list(self.classes))},
            {"series": self.chance.choice(self.series)},
        ]
        return {"type": "mass_cancel", "member": self.chance.choice(MEMBERS), **self.chance.choice(scopes)}
