from decimal import Decimal

import pytest

from tests.support.desk import CALL, CALL_55, PUT, Desk

LATER = "XYZ270219C00050000"
VERTICAL = [(CALL, "buy", 1), (CALL_55, "sell", 1)]
STRADDLE = [(CALL, "buy", 1), (PUT, "buy", 1)]
BUY_WRITE = [("XYZ", "buy", 100), (CALL, "sell", 1)]


def written(legs):
    return [{"series": series, "side": side, "ratio": ratio} for series, side, ratio in legs]


class Pit(Desk):
    """The 50 call is 3.00 to 3.20, and the 55 call and the put 1.00 to 1.10, twenty up."""

    def __init__(self, *arguments, quoted=True, legging=False, **options):
        super().__init__(*arguments, legging=legging, **options)
        self.send("class", underlying="XYZ", series=[LATER], state="open")
        if quoted:
            self.quote("MM1", 20, "3.00", "3.20", 20)
            self.quote("MM2", 20, "1.00", "1.10", 20, series=CALL_55)
            self.quote("MM3", 20, "1.00", "1.10", 20, series=PUT)

    def spread(self, side, id, qty, price=None, legs=VERTICAL, capacity="broker_dealer", **fields):
        fields = {"member": id.upper(), "legs": written(legs), "capacity": capacity, **fields}
        return self.send("complex", id=id, side=side, qty=qty, price=price, **fields)

    def nets(self):
        return [f"{e['id'] or e['member']} {e['qty']}@{e['price']}" for e in self.last if e["type"] == "complex_fill"]


@pytest.fixture
def pit():
    return Pit()


@pytest.mark.parametrize(
    ("legs", "reason"),
    [
        (VERTICAL[:1], "bad_strategy"),
        ([], "bad_strategy"),
        ([(CALL, "buy", 1), (CALL, "sell", 1)], "bad_strategy"),
        ([(CALL, "buy", 1), (PUT, "buy", 4)], "bad_strategy"),
        ([(CALL, "buy", 2), (PUT, "buy", 2)], "bad_strategy"),
        ([(CALL, "buy", 0), (PUT, "buy", 1)], "bad_strategy"),
        ([("XYZ", "buy", 100), (CALL, "sell", 9)], "bad_strategy"),
        ([("XYZ", "buy", 200), (CALL, "sell", 2)], "bad_strategy"),
        ([(CALL, "buy", 1), ("ABC270115C00010000", "buy", 1)], "bad_strategy"),
        ([(CALL, "buy", 1), ("XYZ270115C00099000", "buy", 1)], "unknown_series"),
    ],
)
def test_what_is_no_strategy(pit, legs, reason):
    pit.send("class", underlying="ABC", series=["ABC270115C00010000"])
    assert pit.spread("buy", "c", 1, "1.00", legs) == [f"rejected c {reason}"]


def test_a_class_that_is_spread_by_series_says_why_it_has_none():
    pit = Pit(listing={"shard_by": "series"})
    assert pit.spread("buy", "c", 1, "1.00") == ["rejected c bad_strategy"]
    assert "spread over the shards by series" in pit.text()
    assert pit.away("NYSE", 1, "50.00", "50.01", 1, series="XYZ") == []


class TestCbook:
    def test_mirrored_and_reordered_legs_are_the_same_strategy(self, pit):
        pit.spread("buy", "c1", 10, "2.05")
        pit.spread("buy", "c2", 4, "-2.00", [(CALL_55, "buy", 1), (CALL, "sell", 1)])
        assert pit.nets() == ["c2 4@-2.05", "c1 4@2.05"]
        assert pit.latest("complex_bbo", "XYZ")["bid_qty"] == 6

    def test_customers_by_time_then_market_makers_then_the_rest_pro_rata(self, pit):
        pit.spread("sell", "f1", 30, "2.05")
        pit.spread("sell", "f2", 10, "2.05", capacity="professional")
        pit.send("complex_quote", member="MM1", legs=written(VERTICAL), bid="2.00", bid_qty=5, ask="2.05", ask_qty=5)
        pit.spread("sell", "cust", 2, "2.05", capacity="customer")
        pit.spread("buy", "b", 15, "2.05")
        assert pit.nets()[1::2] == ["cust 2@2.05", "MM1 5@2.05", "f1 6@2.05", "f2 2@2.05"]

    def test_the_best_net_price_goes_first_and_the_legs_at_an_equal_one(self, pit):
        pit.spread("sell", "equal", 5, "2.20", capacity="customer")
        pit.spread("sell", "better", 5, "2.19")
        pit.spread("buy", "b", 27, "2.20")
        assert pit.nets() == ["b 5@2.19", "better 5@2.19", "b 20@2.20", "b 2@2.20", "equal 2@2.20"]

    def test_a_leg_at_a_customers_price_needs_another_inside_its_market(self):
        pit = Pit(quoted=False)
        for series, capacity in [(CALL, "customer"), (PUT, "broker_dealer")]:
            pit.buy(f"b{capacity}", 1, "1.00", capacity, series=series)
            pit.sell(f"s{capacity}", 1, "1.01", capacity, series=series)
        pit.spread("buy", "c1", 1, "2.01", STRADDLE)
        assert pit.spread("sell", "c2", 1, "2.01", STRADDLE) == []
        assert pit.replace("sbroker_dealer", "s", 1, "1.02")[1:] == ["c1 buys 1@1.00 from c2", "c1 buys 1@1.01 from c2"]

    def test_orders_wait_for_all_their_legs_and_the_older_sets_the_price(self, pit):
        pit.send("halt", series=CALL_55)
        assert pit.spread("sell", "old", 1, "2.00") == pit.spread("buy", "new", 1, "2.10") == []
        assert pit.spread("buy", "ioc", 1, "2.10", tif="ioc") == ["rejected ioc not_open"]
        pit.quote("SPEC", 20, "1.00", "1.10", 20, series=CALL_55)
        pit.send("resume", series=CALL_55)
        pit.clock("10:00:01")
        assert pit.nets() == ["new 1@2.00", "old 1@2.00"]

    def test_replace_cancel_mass_cancel_and_the_close(self, pit):
        for id in ("c1", "c2", "c3"):
            pit.spread("sell", id, 5, "2.05", capacity="customer", member="M", tif="gtc" if id == "c3" else "day")
        pit.replace("c1", "more", 6, member="M")
        pit.replace("c2", "less", 1, member="M")
        pit.spread("buy", "b", 2, "2.05")
        assert pit.nets()[1::2] == ["less 1@2.05", "c3 1@2.05"]
        assert pit.send("mass_cancel", member="M", series=PUT) == []
        assert pit.clock("16:00:00")[-1] == "cancelled more 6 close"
        assert pit.send("mass_cancel", member="M", series=CALL_55) == ["cancelled c3 4 requested"]

    def test_a_stock_option_order_trades_only_here_with_the_stock_inside_its_nbbo(self, pit):
        assert pit.spread("buy", "c1", 2, "47.00", BUY_WRITE) == pit.spread("sell", "c2", 2, "47.00", BUY_WRITE) == []
        assert pit.away("NYSE", 100, "50.30", "50.40", 100, series="XYZ") == []
        events = pit.away("NYSE", 100, "50.20", "50.40", 100, series="XYZ")
        assert events == ["c1 buys 200@50.20 from c2", "c2 buys 2@3.20 from c1"]


class TestIntoTheLegs:
    def test_all_legs_in_ratio_and_one_unit_at_several_prices(self, pit):
        pit.quote("MM2", 3, "1.00", "1.10", 20, series=CALL_55)
        pit.buy("b", 2, "0.98", series=CALL_55)
        pit.spread("buy", "c", 5, "1.25", [(CALL, "buy", 1), (CALL_55, "sell", 2)])
        assert pit.nets() == ["c 1@1.20", "c 1@1.22"]
        assert (pit.bbo(CALL), pit.bbo(CALL_55)) == ("20@3.00 x 18@3.20", "1@0.98 x 20@1.10")

    def test_the_legs_pass_over_all_or_none_and_know_no_anti_internalization(self, pit):
        pit.sell("aon", 1, "3.10", "customer", aon=True)
        events = pit.spread("buy", "c", 1, "2.20", capacity="market_maker", member="MM1")
        assert events == ["c buys 1@3.20 from MM1", "MM2 buys 1@1.00 from c"]

    @pytest.mark.parametrize(
        ("fields", "end"),
        [({"tif": "ioc", "price": "2.20"}, "1 ioc"), ({}, "1 no_liquidity"), ({"tif": "fok"}, "21 fok")],
    )
    def test_what_does_not_rest(self, pit, fields, end):
        assert pit.spread("buy", "c", 21, **fields)[-1] == f"cancelled c {end}"

    def test_all_or_none_waits_until_the_legs_and_the_cbook_together_fill_it(self, pit):
        pit.spread("sell", "s", 4, "2.10")
        assert pit.spread("buy", "aon", 25, "2.20", aon=True) == pit.sell("more", 1, "3.20") == []
        pit.buy("also", 1, "1.00", series=CALL_55)
        assert pit.nets() == ["aon 4@2.10", "s 4@2.10", "aon 21@2.20"]


class TestLeggingOrders:
    @pytest.fixture
    def pit(self):
        pit = Pit(["atr", "ace"], legging=True, atr_width="0.01")
        pit.spread("buy", "c", 30, "2.10")
        return pit

    def test_it_follows_the_other_leg_in_price_and_size(self, pit):
        assert (pit.bbo(CALL), pit.bbo(CALL_55)) == ("20@3.10 x 20@3.20", "20@1.00 x 40@1.10")
        assert pit.buy("b", 7, "1.02", series=CALL_55) == []
        assert pit.bbo(CALL) == "7@3.12 x 20@3.20"
        assert pit.cancel("c") == ["cancelled c 30 requested"]
        assert (pit.bbo(CALL), pit.bbo(CALL_55)) == ("20@3.00 x 20@3.20", "7@1.02 x 20@1.10")

    def test_when_it_trades_so_does_the_other_leg(self, pit):
        assert pit.sell("s", 25, "3.10", tif="ioc") == [
            "c buys 20@3.10 from s",
            "MM2 buys 20@1.00 from c",
            "cancelled s 5 ioc",
        ]
        assert (pit.bbo(CALL), pit.bbo(CALL_55)) == ("20@3.00 x 20@3.20", "- x 30@1.10")

    def test_off_tick_it_ranks_at_its_own_price_and_goes_last_there(self):
        pit = Pit(legging=True, ticks="penny")
        pit.spread("buy", "c", 5, "2.12", capacity="customer")
        assert pit.bbo() == "5@3.10 x 20@3.20"
        assert pit.sell("s", 1, "3.10")[0] == "c buys 1@3.12 from s"
        pit.replace("c", "d", 5, "2.10")
        pit.buy("later", 1, "3.10")
        assert pit.sell("s", 1, "3.10") == ["later buys 1@3.10 from s"]

    def test_there_is_one_at_a_price_and_a_customers_takes_the_place(self, pit):
        pit.spread("buy", "firm", 3, "4.20", STRADDLE)
        assert pit.bbo() == "20@3.10 x 20@3.20"
        pit.spread("buy", "cust", 2, "4.20", STRADDLE, "customer")
        assert pit.bbo() == "2@3.10 x 20@3.20"

    @pytest.mark.parametrize("bar", ["away", "auction", "posting", "ace", "all_or_none", "setting", "halt"])
    def test_the_bars(self, pit, bar):
        if bar == "away":
            pit.away("CBOE", 0, None, "3.10", 1)
        elif bar == "auction":
            pit.send("pixl", member="I", id="p", contra_id="q", series=CALL, side="sell", qty=50, capacity="customer")
        elif bar == "posting":
            pit.sell("s", 1, "3.11")
            pit.cancel("c")
            pit.sell("low", 1, "3.02")
            pit.buy("posted", 2, "3.10")
            pit.spread("buy", "c", 30, "2.10")
            assert pit.bbo() == "1@3.03 x 1@3.11*"
        elif bar == "ace":
            pit.away("CBOE", 1, "1.40", None, 0, series=CALL_55)
        elif bar == "all_or_none":
            pit.cancel("c")
            pit.spread("buy", "c", 5, "2.10", aon=True)
        elif bar == "setting":
            pit.send("settings", underlying="XYZ", settings={"legging": False})
        else:
            pit.send("halt", series=CALL_55)
        assert pit.latest("bbo")["bid"] < Decimal("3.10")


class TestProtections:
    @pytest.mark.parametrize(
        ("legs", "price", "cancelled"),
        [
            (VERTICAL, "5.10", None),
            (VERTICAL, "5.11", "buyer"),
            (VERTICAL, "-0.11", "seller"),
            ([(LATER, "buy", 1), (CALL, "sell", 1)], "-0.10", None),
            ([(LATER, "buy", 1), (CALL, "sell", 1)], "-0.11", "seller"),
            ([(LATER, "buy", 1), (CALL, "sell", 1)], "90.00", None),
        ],
    )
    @pytest.mark.parametrize("sides", [("buy", "sell"), ("sell", "buy")])
    def test_spp_cancels_the_order_that_the_price_harms(self, legs, price, cancelled, sides):
        pit = Pit(["spp"], quoted=False)
        events = [event for side in sides for event in pit.spread(side, f"{side}er", 1, price, legs)]
        assert events == [f"cancelled {cancelled} 1 spp"] if cancelled else pit.nets()

    def test_the_spp_margin_is_one_value_for_the_whole_exchange(self):
        pit = Pit(["spp"], quoted=False)
        pit.send("class", underlying="ABC", series=[], settings={"spp_margin": "0.50"})
        pit.spread("buy", "b", 1, "5.50")
        pit.spread("sell", "s", 1, "5.50")
        assert pit.nets() == ["s 1@5.50", "b 1@5.50"]

    @pytest.mark.parametrize(("too_small", "enough"), [("0.19", "0.20"), ("9%", "10%")])
    def test_outside_the_ace_parameter_an_order_rests_until_the_cnbbo_or_the_setting_allows_it(self, too_small, enough):
        pit = Pit(["ace"], ace=too_small)
        pit.away("CBOE", 0, None, "3.00", 1)
        assert pit.spread("buy", "market", 1) == []
        pit.send("settings", underlying="XYZ", settings={"ace": enough})
        assert pit.nets() == ["market 1@2.20"]

    @pytest.mark.parametrize(
        ("away", "fields", "trades"), [("3.10", {}, True), ("3.09", {}, False), ("3.19", {"legs_at_nbbo": True}, False)]
    )
    def test_how_far_a_leg_may_trade_through_an_away_market(self, away, fields, trades):
        pit = Pit(["leg_through"], "ise")
        pit.away("CBOE", 0, None, away, 1)
        assert bool(pit.spread("buy", "c", 1, "2.20", **fields)) == trades

    @pytest.mark.parametrize(
        ("legs", "qty", "taken", "rejected", "reason"),
        [
            ([(CALL, "buy", 2), (PUT, "buy", 1)], 1, "0.03", "0.02", "min_price"),
            (VERTICAL, 1, "0.00", "-0.01", "vertical"),
            (VERTICAL, 1, "3.20", "3.21", "complex_limit_price"),
            (BUY_WRITE, 1_001, None, "40.00", "max_qty"),
        ],
    )
    def test_what_ise_rejects_on_entry(self, legs, qty, taken, rejected, reason):
        pit = Pit(None, "ise")
        assert pit.spread("buy", "c", qty, rejected, legs) == [f"rejected c {reason}"]
        assert "ISE 722.07" in pit.text()
        pit.spread("buy", "c", min(qty, 1_000), taken or rejected, legs)
        assert pit.last[0]["type"] == "accepted"

    def test_a_market_order_does_not_sell_a_vertical_below_zero(self):
        pit = Pit(["vertical"], "ise")
        pit.quote("MM2", 20, "3.00", "3.01", 20, series=CALL_55)
        assert pit.spread("sell", "c", 1) == ["cancelled c 1 vertical"]


def test_a_resting_all_or_none_order_fills_from_later_orders_and_the_legs_together(pit):
    pit.spread("buy", "whole", 10, "2.05", aon=True)
    pit.spread("sell", "s1", 5, "2.05")
    pit.spread("sell", "s2", 5, "2.00")
    assert sorted(pit.nets()) == ["s1 5@2.05", "s2 5@2.05", "whole 5@2.05", "whole 5@2.05"]
    pit.quote("MM1", 20, "3.00", "3.20", 5)
    pit.spread("buy", "mixed", 10, "2.20", aon=True)
    pit.spread("sell", "s3", 5, "2.10")
    assert sorted(pit.nets()) == ["mixed 5@2.20", "mixed 5@2.20", "s3 5@2.20"]


@pytest.mark.parametrize(
    ("second", "fills"),
    [
        ({"price": "2.10"}, ["b2 10@2.05"]),
        ({"price": "2.05", "capacity": "customer"}, ["b2 10@2.05"]),
        ({"price": "2.05"}, ["b1 5@2.05", "b2 5@2.05"]),
    ],
)
def test_orders_that_become_tradable_together_keep_price_and_tier_priority(second, fills):
    pit = Pit(["ace"], ace="0.01")
    pit.away("CBOE", 10, "3.00", "3.01", 10)
    pit.spread("sell", "s", 10, "2.05")
    pit.spread("buy", "b1", 10, "2.05")
    pit.spread("buy", "b2", 10, **second)
    assert pit.nets() == []
    pit.away("CBOE", 0, None, None, 0)
    assert [fill for fill in pit.nets() if fill.startswith("b")] == fills


def test_a_resting_market_order_does_not_hide_a_better_price():
    pit = Pit(["ace"], ace="0.05")
    pit.away("CBOE", 10, "2.90", "3.00", 10)
    pit.spread("buy", "market", 5)
    pit.spread("buy", "limit", 5, "2.04")
    pit.spread("sell", "s", 5, "1.80")
    assert pit.nets() == ["s 5@2.04", "limit 5@2.04"]


def test_the_oldest_customer_gets_a_leg_that_two_strategies_want(pit):
    pit.spread("buy", "firm", 5, "2.10")
    pit.spread("buy", "customer", 5, "4.20", STRADDLE, "customer")
    pit.sell("leg", 5, "3.10")
    assert pit.nets() == ["customer 5@4.20"]


def test_spp_cancels_only_where_there_would_have_been_a_trade():
    pit = Pit(["spp"])
    pit.quote("MM1", 5, "5.90", "6.40", 5)
    assert pit.spread("buy", "whole", 50, "5.40", aon=True) == []
    pit.spread("buy", "b", 5, "5.20")
    assert pit.spread("sell", "all", 10, "5.20", tif="fok") == ["cancelled all 10 fok"]
    pit.replace("whole", "whole2", 50, "5.20")
    assert pit.spread("sell", "s", 5, "5.20") == ["cancelled b 5 spp"]


def test_a_legging_order_does_not_trade_once_it_is_outside_ace():
    pit = Pit(["ace"], quoted=False, legging=True, ace="0.10")
    pit.quote("MM1", 20, "1.00", "1.50", 20)
    pit.quote("MM3", 20, "0.90", "1.20", 20, series=PUT)
    pit.away("CBOE", 10, "1.30", "1.45", 10)
    pit.away("CBOE", 10, "0.90", "1.00", 10, series=PUT)
    pit.sell("held", 5, "1.10")
    pit.spread("buy", "c", 5, "2.35", STRADDLE)
    pit.away("CBOE", 10, "1.05", "1.16", 10)
    assert all(Decimal(fill.partition("@")[2]) <= Decimal("2.20") for fill in pit.nets())


def test_a_complex_quote_does_not_keep_an_order_from_its_legging_orders():
    pit = Pit(legging=True)
    pit.send("complex_quote", member="MM4", legs=written(STRADDLE), bid="4.15", bid_qty=5, ask=None, ask_qty=0)
    pit.spread("buy", "c", 5, "4.15", STRADDLE)
    assert pit.bbo() == "5@3.05 x 20@3.20"


def test_a_quote_exhaust_is_no_bar_to_a_legging_order():
    pit = Pit(["quote_exhaust"], legging=True)
    pit.quote("MM4", 0, None, "3.02", 1)
    pit.buy("paused", 3, "3.20")
    pit.spread("buy", "c", 5, "4.15", STRADDLE)
    assert pit.bbo() == "5@3.05 x 20@3.20*"


def test_the_cpbbo_has_a_held_order_at_the_price_that_it_shows():
    pit = Pit(["complex_limit_price"], "ise", limit_amount="0.20")
    pit.away("CBOE", 10, "3.10", "3.30", 10)
    pit.sell("held", 5, "3.10")
    assert pit.spread("buy", "over", 1, "2.32") == ["rejected over complex_limit_price"]
    pit.spread("buy", "within", 1, "2.31")
    assert pit.nets() == ["within 1@2.10"]


def test_the_stock_quote_does_not_last_the_night(pit):
    pit.away("NYSE", 100, "50.00", "50.10", 100, series="XYZ")
    pit.clock("10:00:01", date="2027-01-05")
    pit.send("underlying_open", underlying="XYZ")
    pit.quote("SPEC", 20, "3.00", "3.20", 20)
    pit.clock("10:00:02")
    pit.spread("buy", "b", 1, "46.95", BUY_WRITE)
    pit.spread("sell", "s", 1, "46.95", BUY_WRITE)
    assert pit.nets() == []
    pit.away("NYSE", 100, "50.00", "50.10", 100, series="XYZ")
    assert sorted(pit.nets()) == ["b 1@46.95", "s 1@46.95"]
