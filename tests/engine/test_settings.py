import pytest

from tests.support.desk import Desk


def change(desk, unusual_market=False, **settings):
    return desk.send("settings", underlying="XYZ", settings=settings, unusual_market=unusual_market)


@pytest.mark.parametrize(
    ("name", "inside", "outside", "bound"),
    [
        ("max_qty", 10_000, 9_999, "at least 10,000"),
        ("max_shares", 100_000, 99_999, "at least 100,000"),
        ("route_timer_ms", 1_000, 1_001, "at most 1,000"),
        ("atr_posting_ms", 1_000, 1_001, "at most 1,000"),
        ("atr_iterations", 1, 0, "at least 1"),
        ("quote_exhaust_ms", 1_000, 1_001, "at most 1,000"),
        ("exhaust_posting_ms", 10_000, 10_001, "at most 10,000"),
        ("price_levels", 10, 11, "at most 10"),
        ("limit_amount", "2.00", 2.01, "at most 2.00"),
        ("limit_percent", 10, 10.5, "at most 10"),
        ("underlying_wait_ms", 100, 99, "at least 100"),
        ("quote_wait_ms", 120_000, 120_001, "at most 120,000"),
        ("imbalance_timer_ms", 3_000, 3_001, "at most 3,000"),
        ("extra_imbalances", 0, 3, "at most 2"),
        ("pixl_ms", 100, 1_001, "at most 1,000"),
        ("leg_through_amount", "0.10", "0.11", "at most 0.10"),
        ("leg_through_percent", 500, 501, "at most 500"),
        ("ace", "5%", "-1%", "at least 0"),
        ("atr_width", [[0, 0.1], ["2.00", "0.2"]], [[2, 0.1], [1, 0.2]], "must rise"),
        ("ticks", "standard", "dime", "standard, penny, penny_all"),
    ],
)
def test_a_setting_outside_its_bound_is_refused_naming_the_bound(desk, name, inside, outside, bound):
    assert change(desk, **{name: inside}) == []
    assert change(desk, **{name: outside}) == ["rejected OPERATOR bad_setting"]
    assert bound in desk.text()


def test_only_an_unusual_market_passes_the_bounds_of_ise_714b(desk):
    assert change(desk, True, max_qty=5, price_levels=20, limit_amount="3.00", limit_percent=50) == []
    assert desk.buy("b", 6, "1.00") == ["rejected b max_qty"]
    assert change(desk, True, route_timer_ms=2_000) == ["rejected OPERATOR bad_setting"]


def test_a_change_with_one_bad_setting_changes_none(desk):
    change(desk, ticks="standard", pixl_ms=1)
    assert desk.buy("b", 1, "1.01") == []


@pytest.mark.parametrize(("rulebook", "reason"), [("phlx", "opp"), ("ise", "limit_price")])
def test_the_rulebook_sets_the_protections_until_they_are_replaced(rulebook, reason):
    desk = Desk(None, rulebook)
    desk.sell("s", 1, "1.00")
    assert desk.buy("b", 1, "5.00") == [f"rejected b {reason}"]
    desk.send("settings", underlying="XYZ", protections=[])
    assert desk.buy("b", 1, "5.00") == ["b buys 1@1.00 from s"]
