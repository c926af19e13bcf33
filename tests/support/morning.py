"""A desk before the opening."""

from tests.support.desk import CALL, Desk


class Morning(Desk):
    """At 09:25, with the specialist quoting 2.00 to 2.10 unless told otherwise."""

    def __init__(self, quote=(10, "2.00", "2.10", 10), previous_close=None, **options):
        listing = {"previous_close": previous_close and {CALL: previous_close}}
        super().__init__(state="pre_open", at="09:25:00", listing=listing, **options)
        if quote:
            assert self.quote("SPEC", *quote) == []

    def run(self, until="09:30:00.100"):
        return self.send("underlying_open", underlying="XYZ", at="09:30:00") + self.clock(until)

    def state(self, series=CALL):
        return self.latest("state", series)["state"]

    def opened_at(self):
        return self.latest("state")["at"] if self.state() == "open" else None

    def price(self):
        return str(self.latest("trade")["price"])
