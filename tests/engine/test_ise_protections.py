import pytest

from tests.support.desk import Desk


class TestLimitOrderPrice:
    @pytest.mark.parametrize(
        ("side", "best", "last_taken", "first_rejected"),
        [("buy", "1.00", "2.00", "2.01"), ("buy", "30.00", "31.50", "31.51"), ("sell", "30.00", "28.50", "28.49")],
    )
    def test_the_greater_of_the_amount_and_the_percentage(self, side, best, last_taken, first_rejected):
        desk = Desk(["limit_price"], "ise")
        desk.order("sell" if side == "buy" else "buy", "resting", 5, best)
        assert desk.order(side, "o", 1, first_rejected) == ["rejected o limit_price"]
        assert f"(limit {last_taken}, ISE 714(b)(2))" in desk.text()
        assert "rejected" not in desk.order(side, "o", 1, last_taken)[0]

    def test_it_goes_by_our_best_alone_and_spares_quotes_and_stop_limits(self):
        desk = Desk(["limit_price"], "ise")
        desk.away("CBOE", 0, None, "1.00", 1)
        assert desk.buy("b1", 1, "9.00", tif="ioc") == ["cancelled b1 1 ioc"]
        desk.away("CBOE", 0, None, None, 0)
        desk.sell("s", 5, "1.00")
        assert desk.buy("stop", 1, "9.00", stop="8.00") == []
        assert desk.quote("MM1", 1, "9.00", "9.50", 1) == ["MM1 buys 1@1.00 from s"]


class TestPriceLevel:
    @pytest.fixture
    def desk(self):
        desk = Desk(["price_level"], "ise", price_levels=2)
        for number, price in enumerate(["1.00", "1.01", "1.05", "1.06"]):
            desk.sell(f"s{number}", 1, price)
        return desk

    @pytest.fixture
    def held(self, desk):
        assert desk.buy("b", 7, "1.08", "customer")[2:] == ["held b 5"]
        assert desk.bbo() == "- x 1@1.05"
        return desk

    def pmm(self, desk, type, member="SPEC", **fields):
        return desk.send(type, member=member, id="p", owner="B", order="b", **fields)

    def test_a_non_customers_balance_is_cancelled(self, desk):
        assert desk.buy("b", 7, None, "professional")[2:] == ["cancelled b 5 price_level"]

    def test_a_balance_that_could_trade_no_further_rests(self, desk):
        desk.buy("b", 7, "1.04")
        assert desk.bbo() == "5@1.04 x 1@1.05"

    def test_with_an_away_offer_there_is_no_limit(self, desk):
        desk.away("CBOE", 0, None, "2.00", 1)
        assert len(desk.buy("b", 4, "1.08")) == 4

    def test_a_fok_must_fill_within_the_levels(self, desk):
        assert desk.buy("b", 3, "1.08", "customer", tif="fok") == ["cancelled b 3 fok"]

    def test_the_specialist_is_told_and_fills_at_a_better_price(self, held):
        assert (held.latest("referral")["member"], held.latest("referral")["qty"]) == ("SPEC", 5)
        assert self.pmm(held, "pmm_fill", qty=2, price="1.04") == ["b buys 2@1.04 from p"]
        assert held.latest("referral")["qty"] == 3

    def test_a_fill_must_improve_our_offer_and_match_the_nbbo(self, held):
        assert self.pmm(held, "pmm_fill", qty=1, price="1.05") == ["rejected p pmm_price"]
        held.away("CBOE", 1, "1.02", "1.03", 1)
        assert self.pmm(held, "pmm_fill", qty=1, price="1.01") == ["rejected p pmm_price"]
        assert self.pmm(held, "pmm_fill", qty=1, price="1.04") == ["rejected p pmm_price"]
        assert self.pmm(held, "pmm_fill", qty=6, price="1.03") == ["rejected p bad_qty"]
        assert self.pmm(held, "pmm_fill", "MM1", qty=1, price="1.03") == ["rejected p not_market_maker"]
        assert self.pmm(held, "pmm_fill", qty=5, price="1.03") == ["b buys 5@1.03 from p"]
        assert self.pmm(held, "pmm_release", qty=1) == ["rejected p unknown_order"]

    def test_a_release_enters_that_size_afresh(self, held):
        assert self.pmm(held, "pmm_release", qty=3) == ["b buys 1@1.05 from s2", "b buys 1@1.06 from s3"]
        assert held.bbo() == "1@1.08 x -"
        assert held.cancel("b") == ["cancelled b 3 requested"]
        assert held.latest("referral")["qty"] == 0


def test_the_size_limit_can_be_raised():
    desk = Desk(max_qty=20_000)
    assert desk.buy("b", 20_000, "1.00") == []
    assert desk.buy("c", 20_001, "1.00") == ["rejected c max_qty"]
