import pytest

from strikeline_shard.engine.opening.explanation import why_not_open
from tests.support.desk import CALL
from tests.support.morning import Morning


def why(desk):
    return why_not_open(desk.venue._engine.market.book(CALL))


def sweep(desk, member, id, side, qty, price, **fields):
    return desk.send("sweep", member=member, id=id, series=CALL, side=side, qty=qty, price=price, **fields)


class TestEligibleInterest:
    def test_quotes_and_sweeps_are_taken_from_0925_and_orders_at_any_time(self, desk):
        desk.clock("09:00:00", date="2027-01-04")
        assert desk.buy("b", 1, "1.00") == []
        assert desk.quote("SPEC", 1, "1.00", "1.10", 1, at="09:24:59.999") == ["rejected SPEC too_early"]
        assert sweep(desk, "SPEC", "w", "buy", 1, "1.00") == ["rejected w too_early"]
        assert desk.quote("SPEC", 1, "1.00", "1.10", 1, at="09:25:00") == []

    def test_a_quote_that_is_not_of_valid_width_sits_out_and_then_enters_as_new(self):
        desk = Morning()
        desk.quote("MM1", 5, "2.05", "2.46", 5)
        desk.quote("MM2", 5, "2.06", None, 0)
        desk.sell("s", 7, "2.04")
        assert desk.run() == ["MM1 buys 5@2.04 from s", "MM2 buys 2@2.04 from s"]
        assert desk.latest("trade")["tier"] == "firm"

    def test_a_sweep_needs_a_valid_width_quote_and_its_rest_is_cancelled(self):
        desk = Morning()
        assert sweep(desk, "MM1", "w1", "buy", 9, "2.05") == ["rejected w1 no_quote"]
        assert sweep(desk, "SPEC", "w2", "buy", 9, "2.05") == []
        desk.sell("s", 4, "2.05")
        assert desk.run() == ["w2 buys 4@2.05 from s", "cancelled w2 5 opening_end"]
        assert sweep(desk, "SPEC", "w3", "buy", 9, "2.05") == ["rejected w3 not_open"]

    @pytest.mark.parametrize(("size", "trades"), [(8, ["aon buys 8@2.05 from s"]), (9, ["b buys 3@2.04 from s"])])
    def test_all_or_none_counts_only_if_it_can_be_satisfied(self, size, trades):
        desk = Morning()
        desk.buy("aon", size, "2.05", aon=True)
        desk.buy("b", 3, "2.04")
        desk.sell("s", 8, "2.04")
        assert desk.run() == trades


class TestStart:
    def test_it_waits_for_0930_and_for_the_underlying(self):
        desk = Morning(underlying_wait_ms=5_000)
        assert "underlying XYZ has not opened" in why(desk)
        desk.send("underlying_open", underlying="XYZ", at="09:29:00")
        assert "not yet the hour" in why(desk)
        desk.clock("09:31:00")
        assert (desk.opened_at(), why(desk)) == ("09:30:00.000", None)

    def test_the_underlying_must_have_been_open_a_while(self):
        desk = Morning(underlying_wait_ms=5_000)
        desk.run("09:30:04.999")
        assert "open for 5,000 ms" in why(desk)
        desk.clock("09:31:00")
        assert desk.opened_at() == "09:30:05.000"

    @pytest.mark.parametrize(("second", "opens"), [("MM2", "09:30:01.000"), ("MM1", "09:32:00.000")])
    def test_two_market_makers_open_it_at_once_and_one_after_a_wait(self, second, opens):
        desk = Morning(quote=None)
        desk.run()
        assert "no market maker has a Valid Width Quote" in why(desk)
        desk.quote("MM1", 1, "2.00", "2.10", 1)
        assert "needs the specialist's or a second" in why(desk)
        desk.quote(second, 1, "2.00", "2.10", 1, badge="B", at="09:30:01")
        desk.clock("09:40:00")
        assert desk.opened_at() == opens

    @pytest.mark.parametrize("lost", ["quote", "abbo"])
    def test_discovery_stops_when_a_condition_is_lost_and_starts_again(self, lost):
        desk = Morning()
        desk.buy("b", 20, "2.12")
        desk.sell("s", 10, "2.12")
        desk.away("MIAX", 1, "1.90", "2.20", 1)
        desk.run("09:30:00.200")
        assert (desk.state(), "first Imbalance Timer" in why(desk)) == ("opening", True)
        if lost == "quote":
            desk.send("mass_cancel", member="SPEC")
        else:
            desk.away("CBOE", 1, "2.21", "2.30", 1)
            assert "ABBO is crossed" in why(desk)
        assert (desk.clock("09:31:00"), desk.state()) == ([], "pre_open")
        desk.away("CBOE", 0, None, None, 0)
        desk.quote("SPEC", 10, "2.00", "2.10", 10)
        desk.clock("09:32:00")
        assert desk.opened_at() == "09:31:00.200"


class TestOpeningAtOnce:
    @pytest.mark.parametrize(
        ("quality_width", "also", "opens"),
        [("0.20", None, "100"), ("0.10", None, "900"), ("0.10", "bid", "100"), ("0.10", "away", "100")],
    )
    def test_a_zero_bid_market_with_no_abbo_and_no_quality_goes_through_discovery(self, quality_width, also, opens):
        desk = Morning((10, "0", "0.20", 10), quality_width=quality_width)
        if also == "bid":
            desk.buy("b", 1, "0.05")
        if also == "away":
            desk.away("CBOE", 0, None, "0.25", 1)
        desk.run("09:31:00")
        assert desk.opened_at() == f"09:30:00.{opens}"

    def test_a_do_not_route_order_that_crosses_only_the_abbo_is_repriced(self):
        desk = Morning()
        desk.away("CBOE", 10, "2.00", "2.05", 10)
        desk.buy("b", 5, "2.08", "customer")
        assert desk.run() == []
        assert desk.bbo() == "5@2.04 x 10@2.10"

    @pytest.mark.parametrize(("close", "price"), [(None, "2.04"), ("1.00", "2.03"), ("2.03", "2.03"), ("5.00", "2.04")])
    def test_a_midpoint_rounds_toward_the_previous_close(self, close, price):
        desk = Morning(previous_close=close)
        desk.buy("b", 5, "2.05")
        desk.sell("s", 5, "2.02")
        assert desk.run() == [f"b buys 5@{price} from s"]

    def test_a_midpoint_is_taken_inside_the_tighter_of_the_two_markets(self):
        desk = Morning()
        desk.away("CBOE", 10, "1.90", "2.05", 10)
        desk.buy("b", 5, "2.09")
        desk.sell("s", 5, "2.01")
        assert desk.run() == ["b buys 5@2.03 from s"]

    def test_crossed_quotes_open_at_once_inside_an_abbo_that_has_a_bid(self):
        desk = Morning()
        desk.quote("MM1", 10, "2.14", "2.24", 10)
        desk.away("CBOE", 1, "2.05", "2.20", 1)
        assert desk.run() == ["MM1 buys 10@2.12 from SPEC"]

    def test_with_no_abbo_it_needs_a_quality_market(self):
        desk = Morning(quality_width="0.05")
        desk.buy("b", 5, "2.05")
        desk.sell("s", 5, "2.05")
        assert desk.run("09:31:00") == ["imbalance None 5 0 2.05", "b buys 5@2.05 from s"]
        assert desk.opened_at() == "09:30:00.300"

    def test_the_price_never_passes_an_away_quote_that_routable_interest_cannot_clear(self):
        desk = Morning()
        desk.away("CBOE", 10, "2.00", "2.05", 10)
        desk.buy("find", 9, "2.10", "customer", route="find")
        desk.buy("firm", 20, "2.10", route="find")
        desk.sell("s", 9, "2.04")
        assert desk.run() == ["find buys 9@2.05 from s", "exposure buy 20 2.05"]

    def test_an_absurd_price_costs_no_more_than_any_other(self):
        desk = Morning()
        desk.buy("b", 5, "999999999.99")
        desk.sell("far", 5, "999999999.99")
        desk.sell("s", 5, "0.01")
        assert desk.run() == ["b buys 5@2.05 from s"]


class TestAllocation:
    def test_market_orders_go_first_then_better_limits_then_the_tiers(self):
        desk = Morning((10, "2.00", "2.10", 9))
        desk.buy("firm", 5, "2.10")
        desk.buy("customer", 2, "2.10", "customer")
        desk.buy("better", 2, "2.11")
        desk.buy("market", 2)
        assert desk.run() == [
            f"{id} buys {qty}@2.10 from SPEC"
            for id, qty in [("market", 2), ("better", 2), ("customer", 2), ("firm", 3)]
        ]
        assert desk.bbo() == "2@2.10 x -"

    def test_there_is_no_small_order_rule_and_no_anti_internalization(self):
        desk = Morning()
        desk.quote("MM1", 10, "2.00", "2.10", 10)
        desk.buy("b", 5, "2.10", "market_maker", member="MM1")
        assert desk.run() == ["b buys 3@2.10 from SPEC", "b buys 2@2.10 from MM1"]

    def test_a_members_interest_of_one_capacity_counts_as_one(self):
        desk = Morning()
        for id, member in [("a1", "A"), ("a2", "A"), ("a3", "A"), ("z", "Z")]:
            desk.sell(id, 3, "2.05", member=member)
        desk.buy("b", 4, "2.05")
        assert desk.run() == ["b buys 3@2.05 from a1", "b buys 1@2.05 from z"]

    def test_an_opening_trade_elects_stops_and_a_market_order_does_not_stay(self):
        desk = Morning()
        desk.buy("stop", 1, stop="2.05")
        desk.buy("b", 1, "2.05")
        desk.sell("s", 1, "2.05")
        assert desk.run() == ["b buys 1@2.05 from s", "elected stop", "stop buys 1@2.10 from SPEC"]
        desk = Morning((10, "0", "0.05", 10))
        desk.sell("m", 1)
        assert desk.run() == ["cancelled m 1 no_liquidity"]
