import pytest

from tests.support.desk import Desk


@pytest.fixture
def desk():
    desk = Desk()
    desk.away("CBOE", 10, "1.00", "1.05", 10)
    return desk


@pytest.fixture
def routed(desk):
    """Of 25 to buy at 1.05, 10 are at CBOE, 5 at MIAX and 10 rest."""
    desk.away("MIAX", 0, None, "1.05", 5)
    desk.buy("b", 25, "1.05", "customer", route="find")
    assert desk.clock("10:00:00.200") == ["route b 10@1.05 to CBOE", "route b 5@1.05 to MIAX"]
    return desk


class TestNbboProtection:
    def test_interest_here_trades_first_at_an_equal_price_and_never_at_a_worse(self, desk):
        desk.buy("b1", 5, "1.00")
        desk.buy("b2", 5, "0.99")
        assert desk.sell("s", 20, "0.90", tif="ioc") == ["b1 buys 5@1.00 from s", "cancelled s 15 ioc"]

    def test_an_iso_trades_through_and_may_display_a_locking_price(self, desk):
        desk.sell("s", 2, "1.08")
        assert desk.buy("b", 5, "1.08", iso=True, route="find") == ["b buys 2@1.08 from s"]
        assert desk.clock("10:00:01") == []
        assert desk.bbo() == "3@1.08 x -"

    def test_a_quote_that_is_not_firm_has_no_protection(self, desk):
        desk.sell("s", 2, "1.08")
        desk.buy("b", 2, "1.08")
        assert desk.away("CBOE", 10, "1.00", "1.05", 10, firm=False) == ["b buys 2@1.08 from s"]

    def test_a_displayed_order_keeps_its_price_when_an_away_market_crosses_it(self, desk):
        desk.buy("b", 5, "1.04")
        desk.away("CBOE", 10, "0.90", "1.00", 10)
        assert desk.bbo() == "5@1.04 x -"
        assert desk.sell("s", 1, "1.04") == ["b buys 1@1.04 from s"]

    def test_a_fok_counts_only_what_is_not_through_the_abbo(self, desk):
        desk.sell("s1", 5, "1.05")
        desk.sell("s2", 5, "1.06")
        assert desk.buy("b", 10, "1.06", tif="fok", route="find") == ["cancelled b 10 fok"]

    def test_an_all_or_none_order_follows_the_abbo_unseen_both_ways(self, desk):
        assert desk.buy("b", 5, "1.10", aon=True, route="srch") == []
        desk.away("CBOE", 10, "1.00", "1.02", 10)
        assert desk.sell("s", 5, "1.04") == desk.clock("10:00:01") == []
        assert desk.away("CBOE", 10, "1.00", "1.04", 10) == ["b buys 5@1.04 from s"]

    @pytest.mark.parametrize(
        ("capacity", "price", "offer_here", "rejected"),
        [
            ("broker_dealer", "1.05", "1.06", True),
            ("professional", None, "1.06", True),
            ("broker_dealer", "1.04", "1.06", False),
            ("broker_dealer", "1.05", "1.05", False),
            ("customer", "1.05", "1.06", False),
        ],
    )
    def test_a_non_customer_may_ask_to_be_rejected_instead(self, desk, capacity, price, offer_here, rejected):
        desk.sell("s", 1, offer_here)
        events = desk.buy("b", 5, price, capacity, reject_if_away_better=True)
        assert ("rejected b away_better" in events) == rejected


class TestDoNotRoute:
    def test_it_ranks_at_the_away_price_shows_a_tick_worse_and_follows_to_its_limit(self, desk):
        desk.sell("s", 5, "0.95")
        assert desk.bbo() == "- x 5@1.01"
        assert desk.buy("b", 1, "1.02") == ["b buys 1@1.00 from s"]
        desk.away("CBOE", 10, "0.98", "1.05", 10)
        assert desk.bbo() == "- x 4@0.99"
        desk.away("CBOE", 10, "0.94", "1.05", 10)
        assert desk.bbo() == "- x 4@0.95"

    def test_when_the_away_price_comes_toward_it_only_its_display_stays(self, desk):
        desk.buy("b", 5, "1.10")
        desk.away("CBOE", 10, "1.00", "1.02", 10)
        assert desk.bbo() == "5@1.04 x -"
        assert desk.sell("s", 1, "1.01") == ["b buys 1@1.04 from s"]

    @pytest.mark.parametrize(("side", "away", "bbo"), [("buy", "3.00", "1@2.99 x -"), ("sell", "3.00", "- x 1@3.05")])
    def test_one_tick_worse_at_the_change_of_tick(self, side, away, bbo):
        desk = Desk(ticks="penny")
        desk.away("CBOE", 1, away, away, 1)
        desk.order(side, "o", 1, "3.00")
        assert desk.bbo() == bbo

    def test_a_bid_held_at_the_lowest_tick_is_not_shown(self, desk):
        desk.away("CBOE", 0, None, "0.01", 10)
        desk.buy("b", 1, "0.02")
        assert desk.bbo() == "- x -"
        assert desk.sell("s", 1, "0.01") == ["b buys 1@0.01 from s"]

    def test_a_quote_is_held_too_and_a_market_order_is_cancelled(self, desk):
        desk.quote("MM1", 5, "1.06", "1.20", 5)
        assert desk.bbo() == "5@1.04 x 5@1.20"
        assert desk.buy("m", 3) == ["cancelled m 3 away_better"]

    @pytest.mark.parametrize("price", ["1.10", None])
    def test_under_ise_it_is_exposed_and_then_cancelled(self, price):
        desk = Desk(rulebook="ise")
        desk.away("CBOE", 10, "1.00", "1.05", 10)
        assert desk.buy("b", 5, price) == ["exposure buy 5 1.05"]
        assert desk.sell("s", 1, "1.05", at="10:00:00.199") == ["b buys 1@1.05 from s"]
        assert desk.clock("10:00:00.200") == ["cancelled b 4 away_better"]

    def test_under_ise_it_is_booked_if_the_away_price_gives_way(self):
        desk = Desk(rulebook="ise")
        desk.away("CBOE", 10, "1.00", "1.05", 10)
        desk.buy("b", 5, "1.10")
        assert desk.away("CBOE", 10, "1.00", "1.11", 10) == desk.clock("10:00:01") == []
        assert desk.bbo() == "5@1.10 x -"


class TestRouting:
    def test_find_walks_the_prices_here_first_and_then_the_oldest_quote(self, desk):
        desk.away("MIAX", 0, None, "1.06", 4)
        desk.away("BOX", 0, None, "1.06", 4)
        desk.away("MIAX", 0, None, "1.06", 4)
        desk.sell("s", 3, "1.06")
        assert desk.buy("b", 19, "1.07", route="find") == ["exposure buy 19 1.05"]
        assert desk.clock("10:00:00.500") == [
            "route b 10@1.05 to CBOE",
            "b buys 3@1.06 from s",
            "route b 4@1.06 to BOX",
            "route b 2@1.06 to MIAX",
        ]
        assert {event["at"] for event in desk.last} == {"10:00:00.200"}
        assert not {"b", "B"} & set(desk.latest("away_order").values())

    def test_routed_size_is_off_our_view_until_the_market_quotes_again(self, routed):
        assert routed.bbo() == "10@1.05 x -"
        routed.buy("b2", 1, "1.06")
        routed.away("CBOE", 10, "1.00", "1.05", 10)
        routed.buy("b3", 1, "1.07")
        assert routed.bbo() == "1@1.06 x -"

    @pytest.mark.parametrize(("route", "again"), [("find", False), ("srch", True)])
    def test_only_srch_routes_once_it_is_booked(self, desk, route, again):
        desk.buy("b", 5, "1.04", route=route)
        assert desk.away("CBOE", 10, "1.00", "1.03", 2) == ["exposure buy 5 1.03"] * again
        assert desk.clock("10:00:00.200") == ["route b 2@1.03 to CBOE"] * again

    def test_an_order_that_is_filled_or_cancelled_during_its_timer_does_not_route(self, desk):
        desk.buy("b1", 5, "1.05", "customer", route="find")
        desk.buy("b2", 5, "1.05", route="find")
        desk.sell("s", 5, "1.05")
        desk.cancel("b2")
        assert desk.clock("10:00:01") == []

    def test_a_timer_of_zero_routes_at_once(self):
        desk = Desk(route_timer_ms=0)
        desk.away("CBOE", 10, "1.00", "1.05", 10)
        assert desk.sell("s", 12, route="find")[1:] == ["route s 10@1.00 to CBOE", "cancelled s 2 no_liquidity"]


class TestAnswers:
    def test_a_part_at_a_better_price_and_the_rest_shares_the_resting_priority(self, routed):
        routed.buy("later", 1, "1.05", "customer")
        assert routed.answer("CBOE", "b", 4, "1.04") == ["away_fill b 4@1.04 from CBOE"]
        assert routed.sell("s", 16, "1.05") == ["b buys 16@1.05 from s"]

    def test_with_no_resting_part_it_returns_as_new_and_does_not_route_again(self, desk):
        desk.buy("b", 10, "1.05", "customer", route="find")
        desk.clock("10:00:00.200")
        desk.buy("later", 1, "1.05", "customer")
        desk.away("CBOE", 10, "1.00", "1.05", 10)
        assert desk.answer("CBOE", "b", 0) == desk.clock("10:00:05") == []
        assert desk.sell("s", 2, "1.05") == ["later buys 1@1.05 from s", "b buys 1@1.05 from s"]

    def test_a_repeated_answer_is_rejected(self, routed):
        routed.answer("CBOE", "b", 10)
        assert routed.answer("CBOE", "b", 10) == routed.answer("BOX", "b", 1) == ["rejected b unknown_order"]

    @pytest.mark.parametrize(("qty", "price", "reason"), [(11, "1.05", "bad_qty"), (1, "1.06", "bad_price")])
    def test_an_overfill_or_a_worse_price_is_refused_with_an_alert(self, routed, qty, price, reason):
        assert routed.answer("CBOE", "b", qty, price) == [f"rejected b {reason}", "alert route_refused"]
        assert routed.answer("CBOE", "b", 10) == ["away_fill b 10@1.05 from CBOE"]

    def test_no_answer_raises_an_alert_and_a_late_one_still_counts(self, routed):
        routed.answer("MIAX", "b", 5)
        assert routed.clock("10:00:01.200") == ["alert route_overdue"]
        assert routed.answer("CBOE", "b", 10) == ["away_fill b 10@1.05 from CBOE"]

    def test_a_fill_after_the_operator_has_settled_is_reported_and_comes_off_the_order(self, routed):
        route = next(event for event in routed.last if event["type"] == "route")
        routed.send("settle_route", series=route["series"], route_id=route["route_id"], qty=0)
        assert routed.bbo() == "20@1.05 x -"
        assert routed.answer("CBOE", "b", 7) == ["away_fill b 7@1.05 from CBOE", "alert route_late"]
        assert routed.bbo() == "13@1.05 x -"

    def test_after_a_cancel_a_fill_is_reported_and_the_rest_is_cancelled(self, routed):
        assert routed.cancel("b") == ["cancelled b 10 requested"]
        assert routed.cancel("b") == ["rejected b unknown_order"]
        assert routed.answer("CBOE", "b", 4) == ["away_fill b 4@1.05 from CBOE", "cancelled b 6 requested"]
        assert routed.answer("MIAX", "b", 0) == ["cancelled b 5 requested"]
        assert routed.buy("b", 1, "0.50") == []

    def test_a_replace_counts_the_size_that_is_out(self, routed):
        routed.replace("b", "c", 18, "1.04")
        assert routed.bbo() == "3@1.04 x -"
        assert routed.answer("CBOE", "c", 2, member="B") == ["away_fill c 2@1.05 from CBOE"]
        assert routed.bbo() == "11@1.04 x -"

    def test_a_replace_below_the_size_that_is_out_takes_back_only_what_is_wanted(self, routed):
        routed.replace("b", "c", 8, "1.05")
        assert routed.bbo() == "- x -"
        assert routed.answer("CBOE", "b", 0) == ["cancelled c 7 replaced"]
        routed.answer("MIAX", "b", 0)
        assert routed.bbo() == "8@1.05 x -"

    def test_a_late_fill_comes_off_size_that_has_been_routed_again(self, desk):
        desk.buy("b", 10, "1.05", route="srch")
        desk.clock("10:00:00.200")
        route = desk.latest("route")
        desk.away("MIAX", 0, None, "1.05", 10)
        desk.send("settle_route", series=route["series"], route_id=route["route_id"], qty=0)
        assert desk.clock("10:00:00.400") == ["route b 10@1.05 to MIAX"]
        desk.answer("CBOE", "b", 10)
        assert desk.answer("MIAX", "b", 0) == ["cancelled b 10 late_fill"]

    def test_an_answer_by_order_goes_to_the_order_that_has_that_id_now(self, desk):
        desk.buy("b", 4, "1.05", route="find")
        desk.clock("10:00:00.200")
        desk.replace("b", "old", 4, "1.04")
        desk.buy("b", 5, "1.05", route="find")
        desk.clock("10:00:00.400")
        assert desk.answer("CBOE", "b", 5) == ["away_fill b 5@1.05 from CBOE"]

    def test_a_replace_while_all_is_out_may_route_again(self, desk):
        desk.away("MIAX", 0, None, "1.08", 10)
        desk.buy("b", 10, "1.05", route="find")
        desk.clock("10:00:00.200")
        desk.replace("b", "c", 10, "1.08")
        assert desk.answer("CBOE", "b", 0) == ["exposure buy 10 1.08"]


def test_a_srch_order_starts_a_whole_new_timer_each_time_that_it_is_locked(desk):
    desk.buy("b", 5, "1.04", route="srch")
    desk.away("CBOE", 0, None, "1.04", 5)
    desk.away("CBOE", 0, None, "1.10", 5, at="10:00:00.050")
    assert desk.away("CBOE", 0, None, "1.04", 5, at="10:00:00.190") == ["exposure buy 5 1.04"]
    assert desk.clock("10:00:00.389") == []
    assert desk.clock("10:00:00.390") == ["route b 5@1.04 to CBOE"]


def test_an_away_price_that_is_off_our_tick_never_shows_here():
    desk = Desk(["quote_exhaust"], ticks="standard")
    assert desk.away("CBOE", 0, None, "1.0523", 10) == ["rejected CBOE tick"]
    desk.away("CBOE", 0, None, "1.07", 10)
    desk.quote("MM1", 10, "1.10", "1.50", 10)
    assert desk.sell("s", 20, "1.00") == ["MM1 buys 10@1.07 from s"]
    assert desk.bbo() == "- x 10@1.10"
