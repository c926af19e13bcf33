class TestAllOrNone:
    def test_it_is_hidden_and_passed_over(self, desk):
        desk.sell("aon", 10, "1.00", "customer", aon=True)
        desk.sell("s", 10, "1.05")
        assert desk.bbo() == "- x 10@1.05"
        assert desk.buy("b1", 9, "1.05") == ["b1 buys 9@1.05 from s"]
        assert desk.buy("b2", 11, "1.05") == ["b2 buys 10@1.00 from aon", "b2 buys 1@1.05 from s"]

    def test_it_trades_as_if_incoming_once_the_book_can_fill_it(self, desk):
        desk.buy("aon", 10, "1.10", aon=True)
        assert desk.sell("s1", 6, "1.05") == []
        assert desk.quote("MM1", 0, None, "1.08", 6) == ["aon buys 6@1.05 from s1", "aon buys 4@1.08 from MM1"]
        assert [event["ask_qty"] for event in desk.last if event["type"] == "bbo"] == [2]

    def test_the_better_priced_goes_first(self, desk):
        desk.buy("early", 10, "1.05", aon=True)
        desk.buy("better", 10, "1.06", aon=True)
        desk.sell("s1", 5, "1.05")
        assert desk.sell("s2", 5, "1.05") == ["better buys 5@1.05 from s1", "better buys 5@1.05 from s2"]

    def test_a_professionals_has_customer_priority(self, desk):
        """Phlx 1000(b)(14)."""
        desk.sell("firm", 5, "1.05")
        desk.sell("pro", 5, "1.05", "professional", aon=True)
        assert desk.buy("b", 5, "1.05") == ["b buys 5@1.05 from pro"]

    def test_a_smaller_size_can_make_it_fillable(self, desk):
        desk.sell("s", 5, "1.05")
        desk.buy("aon", 10, "1.05", aon=True)
        assert desk.replace("aon", "less", 5, "1.05") == ["replaced aon less", "less buys 5@1.05 from s"]

    def test_with_ioc_it_fills_whole_or_is_cancelled(self, desk):
        desk.sell("s", 5, "1.05")
        assert desk.buy("b", 6, "1.05", aon=True, tif="ioc") == ["cancelled b 6 ioc"]

    def test_a_fok_does_not_count_one_that_it_cannot_take_whole(self, desk):
        desk.sell("s", 3, "1.05")
        desk.sell("aon", 10, "1.05", aon=True)
        assert desk.buy("b", 8, "1.05", tif="fok") == ["cancelled b 8 fok"]


class TestStops:
    def test_the_best_bid_elects_a_buy_and_the_best_offer_a_sell(self, desk):
        desk.buy("up", 1, "1.06", stop="1.05")
        desk.sell("down", 1, "1.30", stop="1.20")
        assert desk.quote("MM1", 5, "1.04", "1.21", 5) == []
        assert desk.quote("MM1", 5, "1.05", "1.20", 5) == ["elected up", "elected down"]
        assert desk.bbo() == "1@1.06 x 5@1.20"

    def test_one_that_the_best_bid_has_reached_already_enters_at_once(self, desk):
        desk.quote("MM1", 5, "1.05", "1.20", 5)
        assert desk.buy("b", 1, stop="1.00") == ["elected b", "b buys 1@1.20 from MM1"]

    def test_an_earlier_trade_does_not_elect(self, desk):
        desk.sell("s", 2, "1.10")
        desk.buy("b", 1, "1.10")
        assert desk.buy("stop", 1, stop="1.05") == []

    def test_a_hidden_bid_does_not_elect(self, desk):
        desk.buy("stop", 1, stop="1.05")
        assert desk.buy("aon", 9, "1.05", aon=True) == []

    def test_they_enter_in_time_order_after_the_electing_order_and_can_elect_others(self, desk):
        for id, price in [("b1", "1.05"), ("b2", "1.04"), ("b3", "1.03"), ("b4", "1.02"), ("b5", "1.01")]:
            desk.buy(id, 1, price)
        desk.sell("third", 1, stop="1.03")
        desk.sell("first", 1, stop="1.04")
        desk.sell("second", 1, stop="1.05")
        assert desk.sell("s", 2, "1.04") == [
            *["b1 buys 1@1.05 from s", "b2 buys 1@1.04 from s"],
            *["elected first", "b3 buys 1@1.03 from first"],
            *["elected second", "b4 buys 1@1.02 from second"],
            *["elected third", "b5 buys 1@1.01 from third"],
        ]

    def test_its_time_priority_starts_at_its_election(self, desk):
        desk.buy("stop", 1, "1.00", "customer", stop="1.00")
        desk.buy("plain", 1, "1.00", "customer")
        assert desk.sell("s", 1, "1.00") == ["plain buys 1@1.00 from s"]

    def test_it_can_be_replaced_and_cancelled_while_it_waits(self, desk):
        desk.sell("s", 5, "1.00")
        desk.buy("b", 1, "1.10", stop="1.05")
        assert desk.replace("b", "c", 3, "1.20") == ["replaced b c"]
        assert desk.cancel("c", member="B") == ["cancelled c 3 requested"]
        assert desk.buy("lift", 6, "1.05") == ["lift buys 5@1.00 from s"]
