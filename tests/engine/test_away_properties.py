from collections import Counter

from tests.support.away_audit import AwayAudit
from tests.support.random_flow import AwayFlow


def test_no_trade_through_no_locking_display_and_every_contract_accounted_for():
    seen = Counter()
    for seed in range(24):
        seen += AwayAudit().play(AwayFlow(seed, {"AAA": "underlying"}).lines(1_200)).seen
    reached = {"route", "away_fill", "exposure", "away_better", "atr", "price_level", "held", "limit_price"}
    assert reached | {"route_refused", "route_overdue"} <= seen.keys()
