import pytest

from tests.support.morning import Morning


def forced_morning(buy=None, **options):
    """The Potential Opening Price is 2.50, and the OQR ends at 2.15."""
    desk = Morning(oqr_width="0.05", **options)
    desk.buy("b", 50, "2.50", "customer", **(buy or {}))
    desk.sell("s", 10, "2.40")
    return desk


def test_the_imbalance_messages_their_bounds_and_the_forced_opening():
    desk = forced_morning()
    assert desk.run("09:31:00") == [
        "imbalance buy 10 40 2.10",
        *["imbalance buy 10 40 2.15"] * 3,
        "b buys 10@2.15 from SPEC",
        "cancelled b 40 forced_opening",
    ]
    assert [event["at"][-3:] for event in desk.last if event["type"] == "imbalance"] == ["100", "300", "500", "700"]
    assert desk.opened_at() == "09:30:00.900"


def test_with_no_extra_imbalances_it_is_forced_when_the_route_timer_ends():
    desk = forced_morning(extra_imbalances=0, route_timer_ms=1_000)
    desk.run("09:31:00")
    assert desk.opened_at() == "09:30:01.300"


def test_an_order_may_ask_to_be_entered_again_instead():
    desk = forced_morning({"reenter": True})
    assert desk.run("09:31:00")[-2:] == ["b buys 10@2.15 from SPEC", "b buys 10@2.40 from s"]
    assert desk.bbo() == "30@2.50 x -"


@pytest.mark.parametrize("at", ["09:30:00.150", "09:30:00.350", "09:30:00.550"])
def test_new_interest_ends_any_timer_early(at):
    desk = forced_morning()
    desk.run(at)
    assert desk.sell("new", 40, "2.12")[-1] == "b buys 40@2.14 from new"
    assert desk.opened_at() == at


def test_a_cancel_does_not_end_a_timer_early():
    desk = forced_morning()
    desk.buy("b2", 5, "2.10")
    desk.run("09:30:00.150")
    assert desk.cancel("b") == ["cancelled b 50 requested"]
    assert desk.clock("09:30:00.300") == ["b2 buys 5@2.10 from SPEC"]


@pytest.mark.parametrize(
    ("away", "price"), [(None, "2.60"), ((1, "1.90", "2.40", 1), "2.40")], ids=["(j)(4)", "(j)(3)"]
)
def test_the_range_when_quotes_cross(away, price):
    desk = Morning(oqr_width="0.05")
    desk.quote("MM1", 10, "2.30", "2.60", 10)
    desk.buy("b", 90, "3.00")
    if away:
        desk.away("CBOE", *away)
    desk.run("09:31:00")
    assert desk.price() == price


class TestRouting:
    @pytest.fixture
    def desk(self):
        desk = Morning()
        desk.away("CBOE", 10, "2.00", "2.05", 10)
        return desk

    def test_better_away_contracts_alone_satisfy_the_order(self, desk):
        desk.buy("b", 10, "2.10", "customer", route="find")
        assert desk.run("09:30:00.500")[2:] == ["route b 10@2.10 to CBOE"]
        assert desk.bbo() == "10@2.00 x 10@2.10"

    def test_better_away_contracts_and_the_exchanges(self, desk):
        desk.buy("b", 15, "2.10", "customer", route="srch")
        assert desk.run("09:30:00.500") == [
            "imbalance buy 10 5 2.10",
            "imbalance None 15 0 2.10",
            "route b 10@2.10 to CBOE",
            "b buys 5@2.10 from SPEC",
        ]

    def test_and_then_away_contracts_at_the_opening_price(self, desk):
        desk.away("MIAX", 0, None, "2.10", 10)
        desk.buy("b", 25, "2.10", "customer", route="find")
        events = desk.run("09:30:00.500")[2:]
        assert events == ["route b 10@2.10 to CBOE", "b buys 10@2.10 from SPEC", "route b 5@2.10 to MIAX"]
        assert desk.answer("MIAX", "b", 0) == []
        assert desk.bbo() == "5@2.09 x -"

    def test_if_they_do_not_satisfy_it_the_opening_is_forced(self, desk):
        desk.buy("b", 25, "2.10", "customer", route="find")
        assert desk.run("09:31:00")[4:6] == ["route b 10@2.10 to CBOE", "b buys 10@2.10 from SPEC"]
        assert (desk.opened_at(), desk.bbo()) == ("09:30:00.900", "5@2.10 x -")

    def test_when_only_routable_orders_cross_the_price_is_the_away_price(self, desk):
        desk.buy("b", 5, "2.08", "customer", route="find")
        assert desk.run("09:30:00.500")[2:] == ["route b 5@2.05 to CBOE"]

    def test_a_route_is_priced_no_worse_than_its_limit(self, desk):
        desk.buy("find", 10, "2.07", "customer", route="find")
        desk.buy("b", 10, "2.10")
        assert desk.run("09:30:00.500")[2:] == ["route find 10@2.07 to CBOE", "b buys 10@2.10 from SPEC"]

    def test_non_routable_interest_sets_the_price_once_the_rest_has_routed(self, desk):
        desk.buy("find", 10, "2.10", "customer", route="find")
        desk.buy("b", 10, "2.10")
        desk.sell("s", 10, "2.07")
        assert desk.run("09:30:00.500")[2:] == ["route find 10@2.08 to CBOE", "b buys 10@2.08 from s"]

    def test_a_do_not_route_order_is_held_and_not_cancelled(self, desk):
        desk.buy("b", 5, "2.10", "customer")
        assert [event for event in desk.run("09:31:00") if not event.startswith("imbalance")] == []
        assert desk.bbo() == "5@2.04 x 10@2.10"

    def test_routable_orders_alone_go_as_deep_into_the_away_markets_as_they_need(self, desk):
        desk.away("MIAX", 0, None, "2.06", 50)
        desk.buy("b", 30, "2.08", "customer", route="find")
        assert desk.run("09:30:00.500")[2:] == ["route b 10@2.06 to CBOE", "route b 20@2.06 to MIAX"]


def test_an_away_price_beyond_the_range_spares_no_order():
    desk = forced_morning()
    desk.away("CBOE", 1, "2.00", "2.45", 1)
    assert desk.run("09:31:00")[-2:] == ["b buys 10@2.15 from SPEC", "cancelled b 40 forced_opening"]


def test_a_quote_that_sits_out_is_not_new_interest():
    desk = Morning()
    desk.buy("b", 30, "2.12")
    desk.sell("s", 20, "2.12")
    desk.run("09:30:00.150")
    assert desk.quote("MM1", 1, "1.00", "3.00", 1) == []


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_all_or_none_that_cannot_be_satisfied_does_not_widen_the_prices(side):
    desk = Morning()
    desk.buy("b", 50, None, "customer")
    desk.order(side, "aon", 1_000, "3.00", aon=True)
    assert desk.run()[0] == "b buys 10@2.10 from SPEC"


def test_an_away_price_that_is_off_tick_bounds_the_opening_on_tick():
    desk = Morning(ticks="standard")
    desk.away("CBOE", 0, None, "2.07", 5)
    desk.buy("b", 30, "2.10")
    desk.sell("s", 5, "2.05")
    assert desk.run() == ["b buys 5@2.05 from s"]
