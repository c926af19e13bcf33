import pytest

from tests.support.desk import Desk


class TestOrderPriceProtection:
    @pytest.mark.parametrize(
        ("side", "reference", "last_taken", "first_rejected"),
        [("buy", "1.10", "1.65", "1.66"), ("sell", "1.10", "0.55", "0.54"), ("buy", "1.00", "2.00", "2.01")],
    )
    def test_the_filings_examples(self, side, reference, last_taken, first_rejected):
        desk = Desk(["opp"])
        desk.order("sell" if side == "buy" else "buy", "resting", 5, reference)
        assert desk.order(side, "o", 1, first_rejected) == ["rejected o opp"]
        assert "rejected" not in desk.order(side, "o", 1, last_taken)[0]

    def test_any_sell_is_taken_against_a_bid_of_a_dollar_or_less(self):
        desk = Desk(["opp"])
        desk.buy("b", 1, "1.00")
        assert desk.sell("s", 1, "0.01") == ["b buys 1@1.00 from s"]

    def test_its_text_gives_the_rule_and_the_figures(self):
        desk = Desk(["opp"])
        desk.away("CBOE", 0, None, "1.10", 1)
        desk.buy("b", 1, "1.70")
        assert desk.text() == "buy at 1.70 is more than 50% through the 1.10 offer (limit 1.65, Phlx 1099(c))"

    def test_the_reference_is_the_better_of_the_nbbo_and_what_ranks_here(self):
        desk = Desk(["opp"])
        desk.away("CBOE", 1, "1.10", "2.00", 1)
        desk.sell("held", 1, "1.10")
        assert desk.bbo() == "- x 1@1.11"
        assert desk.buy("b", 1, "1.66") == ["rejected b opp"]

    def test_it_applies_to_replaces_and_not_to_isos_stop_limits_quotes_or_market_orders(self):
        desk = Desk(["opp"])
        desk.sell("s", 100, "1.10")
        desk.buy("b", 1, "1.00")
        assert desk.replace("b", "c", 1, "5.00") == ["rejected c opp"]
        assert desk.buy("aon", 1, "5.00", aon=True) == ["rejected aon opp"]
        assert desk.buy("stop", 1, "5.00", stop="4.00") == []
        assert desk.buy("iso", 1, "5.00", iso=True) == ["iso buys 1@1.10 from s"]
        assert desk.buy("m", 1) == ["m buys 1@1.10 from s"]
        assert desk.quote("MM1", 1, "5.00", "6.00", 1) == ["MM1 buys 1@1.10 from s"]

    def test_it_is_off_before_the_opening(self):
        desk = Desk(["opp"], state="pre_open")
        desk.away("CBOE", 0, None, "1.10", 1)
        assert desk.buy("b", 1, "5.00") == []


class TestAcceptableTradeRange:
    @pytest.fixture
    def desk(self):
        desk = Desk(["atr"], atr_width="0.05", atr_iterations=3)
        desk.sell("s1", 1, "1.00")
        desk.sell("s2", 1, "1.08")
        desk.sell("far", 1, "2.00")
        return desk

    @pytest.mark.parametrize("price", ["1.50", None])
    def test_it_posts_at_each_threshold_and_is_returned_at_its_last(self, desk, price):
        assert desk.buy("b", 5, price) == ["b buys 1@1.00 from s1"]
        assert desk.bbo() == "4@1.05 x 1@1.08*"
        assert desk.clock("10:00:00.250") == ["b buys 1@1.08 from s2"]
        assert desk.bbo() == "3@1.10 x 1@2.00*"
        assert desk.clock("10:00:00.500") == ["cancelled b 3 atr"]
        assert desk.bbo() == "- x 1@2.00"

    def test_a_limit_at_the_threshold_simply_books(self, desk):
        desk.buy("b", 5, "1.05")
        assert desk.bbo() == "4@1.05 x 1@1.08"

    @pytest.mark.parametrize(("fields", "reason"), [({"tif": "ioc"}, "ioc"), ({"atr_return": True}, "atr")])
    def test_an_ioc_or_an_order_that_asks_is_returned_at_the_threshold(self, desk, fields, reason):
        assert desk.buy("b", 5, "1.50", **fields) == ["b buys 1@1.00 from s1", f"cancelled b 4 {reason}"]

    @pytest.mark.parametrize("fields", [{"tif": "fok"}, {"aon": True}])
    def test_all_or_none_has_no_range(self, desk, fields):
        assert len(desk.buy("b", 3, "2.00", **fields)) == 3

    def test_both_sides_still_trade_and_the_period_ends_with_the_order(self, desk):
        desk.buy("b", 5, "1.50")
        assert desk.buy("b2", 1, "1.08") == ["b2 buys 1@1.08 from s2"]
        assert desk.sell("s", 4, "1.05") == ["b buys 4@1.05 from s"]
        assert desk.bbo() == "- x 1@2.00"

    def test_a_better_national_bid_becomes_the_reference(self, desk):
        desk.buy("b", 5, "1.50")
        desk.away("CBOE", 1, "1.07", None, 0)
        desk.clock("10:00:00.250")
        assert desk.bbo() == "3@1.12 x 1@2.00*"

    def test_it_applies_to_quotes(self, desk):
        desk.quote("MM1", 5, "1.50", "1.60", 5)
        assert desk.bbo() == "4@1.05 x 1@1.08*"

    def test_with_no_opposite_nbbo_there_is_no_range(self, desk):
        assert desk.sell("s", 1) == ["cancelled s 1 no_liquidity"]

    def test_the_band_table_and_rounding_toward_the_reference(self):
        desk = Desk(["atr"], ticks="penny")
        desk.sell("s", 1, "2.99")
        desk.buy("b", 2, "4.00")
        assert desk.bbo() == "1@3.35 x -"

    def test_a_routable_order_routes_only_within_each_range(self, desk):
        desk.away("CBOE", 0, None, "1.02", 1)
        desk.away("MIAX", 0, None, "1.07", 1)
        desk.buy("b", 5, "1.09", route="find")
        assert desk.clock("10:00:00.200") == ["route b 1@1.02 to CBOE"]
        assert desk.clock("10:00:00.450") == ["route b 1@1.07 to MIAX", "b buys 1@1.08 from s2"]

    def test_size_that_is_out_when_the_order_is_returned_does_not_come_back(self, desk):
        desk.away("CBOE", 0, None, "1.02", 2)
        desk.buy("b", 5, "1.50", route="find", atr_return=True)
        assert desk.clock("10:00:00.200") == ["route b 2@1.02 to CBOE", "cancelled b 2 atr"]
        assert desk.answer("CBOE", "b", 0) == ["cancelled b 2 atr"]

    def test_turning_it_off_frees_an_order_that_is_held(self, desk):
        desk.away("CBOE", 0, None, "1.02", 2)
        desk.buy("b", 2, "1.50", atr_return=True)
        desk.send("settings", underlying="XYZ", protections=[])
        assert desk.away("CBOE", 0, None, "1.60", 2) == ["b buys 1@1.08 from s2"]


class TestQuoteExhaust:
    @pytest.fixture
    def desk(self):
        desk = Desk(["quote_exhaust", "atr"], exhaust_range="0.05", atr_width="0.10")
        desk.quote("MM1", 5, "1.00", "1.10", 5)
        desk.quote("MM2", 5, "0.98", "1.12", 5)
        desk.quote("MM3", 5, "0.88", "1.22", 5)
        return desk

    def test_a_pause_the_acceptable_range_price_and_then_a_trade_range(self, desk):
        assert desk.sell("s", 20, "0.80") == ["MM1 buys 5@1.00 from s"]
        assert desk.bbo() == "5@0.98* x 15@1.00"
        assert desk.clock("10:00:00.250") == ["MM2 buys 5@0.98 from s"]
        assert desk.clock("10:00:01.249") == []
        assert desk.bbo() == "5@0.88* x 10@0.95"
        assert desk.clock("10:00:01.250") == ["MM3 buys 5@0.88 from s"]

    def test_a_refreshed_quote_trades_with_it_during_the_pause(self, desk):
        desk.buy("b", 8, "1.20")
        assert desk.quote("MM1", 5, "1.00", "1.10", 5) == ["b buys 3@1.10 from MM1"]
        assert desk.bbo() == "5@1.00 x 2@1.10"

    def test_an_ioc_or_a_limit_at_that_price_does_not_pause(self, desk):
        assert len(desk.buy("ioc", 10, "1.20", tif="ioc")) == 2
        desk.sell("s", 8, "1.00")
        assert desk.bbo() == "5@0.98 x 3@1.00"

    def test_a_price_with_no_quote_does_not_pause(self, desk):
        desk.sell("s", 1, "1.09")
        assert desk.buy("b", 2, "1.20") == ["b buys 1@1.09 from s", "b buys 1@1.10 from MM1"]

    def test_it_does_not_lock_an_away_market_and_then_routes_with_no_further_pause(self, desk):
        desk.away("CBOE", 0, None, "1.10", 2)
        desk.buy("b", 8, "1.20", route="find")
        assert desk.bbo() == "3@1.09 x 5@1.12*"
        assert desk.clock("10:00:00.250") == ["route b 2@1.10 to CBOE", "b buys 1@1.12 from MM2"]

    def test_a_paused_order_that_steps_forward_again_trades_with_what_it_meets(self, desk):
        desk.away("CBOE", 0, None, "1.10", 2)
        desk.buy("b", 8, "1.20")
        desk.away("CBOE", 0, None, "1.09", 2)
        desk.sell("s", 1, "1.10")
        assert desk.away("CBOE", 0, None, "1.30", 2) == ["b buys 1@1.10 from s"]
