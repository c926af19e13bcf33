"""Seeded random scenarios that use every feature, over classes placed both ways."""

import random

CLASSES = {"AAA": "underlying", "BBB": "series", "CCC": "underlying", "DDD": "series"}
MEMBERS = ["SPEC", "MM1", "MM2", "F1", "F2"]
MARKETS = ["CBOE", "MIAX"]
CAPACITIES = ["customer", "professional", "broker_dealer", "market_maker"]


def series_of(underlying):
    return [f"{underlying}270115{right}00050000" for right in "CP"]


def dollars(pennies):
    return f"{pennies // 100}.{pennies % 100:02d}"


class RandomFlow:
    """The book alone."""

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


class AwayFlow(RandomFlow):
    """With moving away markets, routes, the clock, and each rulebook's protections."""

    def __init__(self, seed, classes=CLASSES):
        super().__init__(seed, classes)
        self.ms = 0
        self.routable = []
        self.makers |= {self.away: 22, self.clock: 8, self.route_report: 25, self.pmm: 4}

    def listing(self, underlying, shard_by):
        rulebook = self.chance.choice(["phlx", "ise"]) if len(self.classes) == 1 else ["phlx", "ise"][underlying > "B"]
        settings = {"atr_width": "0.03", "exhaust_range": "0.02", "atr_iterations": 3, "price_levels": 1}
        settings |= {"limit_amount": "0.08", "route_timer_ms": self.chance.choice([0, 100, 200, 200])}
        return super().listing(underlying, shard_by) | {"rulebook": rulebook, "protections": None, "settings": settings}

    def order(self):
        route = self.chance.choice(["find", "srch"])
        line = self.sometimes(
            super().order(),
            route=(0.5, route),
            iso=(0.05, True),
            atr_return=(0.1, True),
            reject_if_away_better=(0.1, True),
        )
        if "route" in line:
            self.routable.append({"member": line["member"], "id": line["id"]})
        return line

    def away(self):
        line = {"type": "away", "market": self.chance.choice(MARKETS), **self.two_sides()}
        return self.sometimes(line, firm=(0.25, False))

    def clock(self):
        self.ms += self.chance.choice([10, 100, 250])
        return {"type": "clock", "at": self.time_of_day()}

    def time_of_day(self):
        return f"10:{self.ms // 60_000:02d}:{self.ms // 1_000 % 60:02d}.{self.ms % 1_000:03d}"

    def route_report(self):
        order = self.chance.choice(self.routable[-12:] or [self.recent()])
        qty = self.chance.choice([0, 0, 1, 3, 5])
        return {"type": "route_report", "market": self.chance.choice(MARKETS), **order, "qty": qty}

    def pmm(self):
        held = self.chance.choice(self.orders[-6:] or [("F1", "none")])
        line = {"member": "SPEC", "id": "pmm", "owner": held[0], "order": held[1], "qty": self.chance.randint(1, 3)}
        return self.chance.choice([line | {"type": "pmm_release"}, line | {"type": "pmm_fill", "price": self.price()}])


class DayFlow(AwayFlow):
    """With openings, halts and closes."""

    def __init__(self, seed, classes=CLASSES):
        super().__init__(seed, classes)
        self.day = 1
        self.makers |= {self.sweep: 3, self.halt: 0.7, self.resume: 4, self.next_day: 0.1}

    def listing(self, underlying, shard_by):
        line = super().listing(underlying, shard_by)
        line["settings"] |= {"oqr_width": "0.02", "valid_width": "0.06", "quality_width": "0.04"}
        return line | {"state": "pre_open"}

    def morning(self, count):
        """Interest gathers, the specialist quotes, and the clock runs past the longest price discovery."""
        self.makers = {self.order: 6, self.quote: 1, self.away: 1, self.sweep: 1}
        yield from self.lines(count)
        for series in self.series:
            sides = {"bid": "1.00", "bid_qty": 10, "ask": "1.04", "ask_qty": 10}
            yield {"type": "quote", "member": "SPEC", "badge": "OPENS", "series": series, **sides}
        yield from ({"type": "underlying_open", "underlying": underlying} for underlying in self.classes)
        yield {"type": "clock", "at": "10:00:00.900"}

    def order(self):
        return self.sometimes(super().order(), reenter=(0.3, True), capacity=(0.3, "customer"))

    def sweep(self):
        member = self.chance.choice(MEMBERS[:3])
        line = {"type": "sweep", "member": member, "id": self.new_id(member), "series": self.chance.choice(self.series)}
        return line | {"side": self.chance.choice(["buy", "sell"]), "qty": self.qty(), "price": self.price()}

    def scope(self):
        scopes = [{"underlying": self.chance.choice(list(self.classes))}, {"series": self.chance.choice(self.series)}]
        return self.chance.choice(scopes)

    def halt(self):
        return {"type": "halt", **self.scope()}

    def resume(self):
        return {"type": "resume", **self.scope()}

    def next_day(self):
        self.day += 1
        return {
            "type": "clock",
            "date": f"2026-{1 + self.day // 28:02d}-{1 + self.day % 28:02d}",
            "at": self.time_of_day(),
        }


class AuctionFlow(DayFlow):
    """With auctions and crosses."""

    def __init__(self, seed, classes=CLASSES):
        super().__init__(seed, classes)
        self.auctions = []
        self.makers |= {self.pixl: 12, self.response: 30, self.improve: 2, self.cross: 1, self.halt: 0.3}

    def pair(self, type):
        member = self.chance.choice(MEMBERS[3:])
        line = {"type": type, "member": member, "id": self.new_id(member), "contra_id": self.new_id(member)}
        return line | {
            "series": self.chance.choice(self.series),
            "side": self.chance.choice(["buy", "sell"]),
            "qty": 60,
        }

    def pixl(self):
        line = self.pair("pixl") | {"capacity": self.chance.choice(["customer", "customer", "broker_dealer"])}
        self.auctions.append(line)
        return self.sometimes(
            line, qty=(0.3, 25), stop=(0.3, self.price()), auto_match=(0.3, True), nwt=(0.3, self.price())
        )

    def cross(self):
        return self.pair("cross") | {"price": self.price()}

    def recent_auction(self):
        return self.chance.choice(self.auctions[-6:] or [self.pair("pixl")])

    def response(self):
        auction, member = self.recent_auction(), self.chance.choice(MEMBERS)
        line = {"type": "response", "member": member, "id": self.new_id(member), "series": auction["series"]}
        line |= {"side": "sell" if auction["side"] == "buy" else "buy", "qty": self.qty(), "price": self.price()}
        return line | {"capacity": self.chance.choice(CAPACITIES)}

    def improve(self):
        auction = self.recent_auction()
        return {
            "type": "pixl_improve",
            "member": auction["member"],
            "id": auction["id"],
            self.chance.choice(["stop", "nwt"]): self.price(),
        }


class ComplexFlow(AuctionFlow):
    """With complex orders: every feature at once."""

    def __init__(self, seed, classes=CLASSES):
        super().__init__(seed, classes)
        self.series += [f"{underlying}270115C00050020" for underlying in classes]
        self.makers |= {self.complex: 35, self.complex_quote: 5, self.stock: 2, self.quote: 35, self.halt: 0.2}

    def listing(self, underlying, shard_by):
        line = super().listing(underlying, shard_by)
        line["series"] = [series for series in self.series if series.startswith(underlying)]
        line["settings"] |= {"ace": "0.02", "spp_margin": "0.02", "leg_through_amount": "0.02"}
        return line

    def strategy(self):
        """Some legs, and about what they are worth in pennies."""
        pick = self.chance.choice
        underlying = pick(list(self.classes))
        options = [series for series in self.series if series.startswith(underlying)]
        ratios = pick([(1, 1), (1, 1), (1, 1), (1, 2), (3, 2), (1, 2, 1), (1, 100)])
        names = (
            [*self.chance.sample(options, len(ratios) - 1), underlying]
            if 100 in ratios
            else self.chance.sample(options, len(ratios))
        )
        legs = [
            {"series": name, "side": pick(["buy", "sell"]), "ratio": ratio}
            for name, ratio in zip(names, ratios, strict=True)
        ]
        worth = sum((1 if leg["side"] == "buy" else -1) * (leg["ratio"] % 100 or 1) * 102 for leg in legs)
        return legs, worth + self.chance.randint(-8, 8)

    def complex(self):
        member, (legs, pennies) = self.chance.choice(MEMBERS), self.strategy()
        line = {"type": "complex", "member": member, "id": self.new_id(member), "legs": legs, "qty": self.qty()}
        line |= {"side": self.chance.choice(["buy", "sell"]), "capacity": self.chance.choice(CAPACITIES)}
        tif = self.chance.choice(["gtc", "ioc", "fok"])
        return self.sometimes(
            line, price=(0.95, pennies / 100), tif=(0.2, tif), aon=(0.1, True), legs_at_nbbo=(0.1, True)
        )

    def complex_quote(self):
        legs, pennies = self.strategy()
        sides = {"bid": (pennies - 3) / 100, "bid_qty": 5, "ask": (pennies + 3) / 100, "ask_qty": 5}
        return {"type": "complex_quote", "member": self.chance.choice(MEMBERS[:3]), "legs": legs, **sides}

    def stock(self):
        return self.away() | {"series": self.chance.choice(list(self.classes))}
