from decimal import Decimal

import pytest

from tests.support.desk import CALL, PUT, Desk


def states(desk):
    return [desk.latest("state", series)["state"] for series in (CALL, PUT)]


@pytest.mark.parametrize("shard_by", ["underlying", "series"])
@pytest.mark.parametrize(("scope", "put"), [({"underlying": "XYZ"}, "halted"), ({"series": CALL}, "open")])
def test_a_halt_cancels_quotes_keeps_orders_and_reopens_by_the_opening(shard_by, scope, put):
    desk = Desk(listing={"shard_by": shard_by})
    desk.quote("SPEC", 5, "2.00", "2.10", 6)
    desk.buy("b", 5, "2.04")
    assert desk.send("halt", **scope) == ["cancelled SPEC 5 halted", "cancelled SPEC 6 halted"]
    assert (states(desk), desk.bbo()) == (["halted", put], "- x -")
    assert desk.sell("ioc", 5, "2.02", tif="ioc") == ["rejected ioc not_open"]
    desk.sell("s", 5, "2.02")
    desk.quote("SPEC", 5, "2.00", "2.10", 6)
    assert desk.send("underlying_open", underlying="XYZ") + desk.send("resume", **scope, at="10:05:00") == []
    assert desk.clock("10:05:00.099") == []
    assert desk.clock("10:05:00.100") == ["b buys 5@2.03 from s"]


def test_a_halt_ends_every_timer_and_puts_orders_back_at_their_limits():
    desk = Desk(["atr"], atr_width="0.05")
    desk.sell("s", 1, "2.00")
    desk.buy("posted", 2, "2.08")
    desk.away("CBOE", 0, None, "2.09", 5)
    desk.buy("routing", 1, "2.09", route="find")
    desk.send("halt", underlying="XYZ")
    assert desk.clock("10:01:00") == desk.away("CBOE", 0, None, None, 0) == []
    desk.quote("SPEC", 5, "2.00", "2.20", 6)
    desk.send("resume", underlying="XYZ")
    desk.clock("10:02:00")
    assert desk.sell("t", 2, "2.00") == ["routing buys 1@2.09 from t", "posted buys 1@2.08 from t"]
    assert desk.bbo() == "5@2.00 x 6@2.20"


def test_a_series_listed_into_a_halted_class_is_halted(desk):
    desk.send("halt", underlying="XYZ")
    desk.send("class", underlying="XYZ", series=["XYZ270115C00060000"], state="open")
    assert desk.latest("state", "XYZ270115C00060000")["state"] == "halted"


def test_the_close_cancels_all_but_gtc_orders_which_keep_their_priority(desk):
    desk.quote("SPEC", 5, "2.00", "2.10", 6)
    desk.buy("trade", 1, "2.10")
    desk.buy("day", 1, "2.05")
    desk.buy("stop", 2, stop="3.00")
    desk.buy("gtc", 1, "2.05", "customer", tif="gtc")
    desk.away("CBOE", 0, None, "1.00", 1)
    assert desk.clock("15:59:59.999") == []
    cancels = ["cancelled SPEC 5 close", "cancelled SPEC 5 close", "cancelled day 1 close", "cancelled stop 2 close"]
    assert desk.clock("16:30:00") == cancels
    assert (desk.latest("state")["at"], states(desk), desk.bbo()) == ("16:00:00.000", ["closed"] * 2, "- x -")
    assert desk.venue._engine.market.book(CALL).previous_close == Decimal("2.10") * 10_000
    assert desk.buy("late", 1, "2.00") + desk.quote("SPEC", 1, "2", "2.1", 1) == [
        "rejected late not_open",
        "rejected SPEC not_open",
    ]

    desk.send("class", underlying="XYZ", series=[CALL], previous_close={CALL: "1.00"})
    assert desk.venue._engine.market.book(CALL).previous_close == Decimal("2.10") * 10_000
    desk.clock("09:25:00", date="2027-01-14")
    desk.buy("early", 1, "2.05", "customer")
    desk.sell("s", 1, "2.05")
    desk.quote("SPEC", 5, "2.00", "2.10", 6)
    assert desk.clock("09:45:00") == []
    desk.send("underlying_open", underlying="XYZ")
    assert desk.clock("09:45:00.100") == ["gtc buys 1@2.05 from s"]


@pytest.mark.parametrize("shard_by", ["underlying", "series"])
@pytest.mark.parametrize("last_day", ["2027-01-13", "2027-01-15"])
def test_an_expired_series_is_delisted_with_its_orders(shard_by, last_day):
    desk = Desk(listing={"shard_by": shard_by})
    desk.clock("09:00:00", date=last_day)
    desk.buy("gtc", 1, "2.05", tif="gtc")
    assert desk.clock("09:00:00", date="2027-01-19") == ["cancelled gtc 1 close"]
    assert desk.buy("b", 1, "2.05") == ["rejected b unknown_series"]
    assert desk.venue._engine.market.series_count == 0


def test_size_that_comes_back_after_the_close_is_cancelled(desk):
    desk.away("CBOE", 0, None, "2.00", 5)
    desk.buy("b", 5, "2.00", route="find", at="15:59:59.500")
    desk.clock("16:00:00")
    assert desk.answer("CBOE", "b", 2) == ["away_fill b 2@2.00 from CBOE", "cancelled b 3 close"]


def test_a_class_listed_open_after_the_close_trades():
    desk = Desk(at="18:00:00")
    desk.sell("s", 1, "1.00")
    assert desk.buy("b", 1, "1.00", at="23:00:00") == ["b buys 1@1.00 from s"]
