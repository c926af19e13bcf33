import pytest

from tests.support.desk import CALL


@pytest.mark.parametrize(
    ("fields", "reason", "words"),
    [
        ({"series": ["ABC"]}, "bad_symbol", "not an OCC symbol"),
        ({"series": ["ABC271315C00010000"]}, "bad_symbol", "not a date"),
        ({"series": [CALL]}, "bad_symbol", "belongs to XYZ"),
        ({"underlying": "a b"}, "bad_symbol", "not a ticker"),
        ({"protections": ["op"]}, "bad_setting", "no protection 'op'"),
        ({"settings": {"tick": "penny"}}, "bad_setting", "no setting 'tick'"),
        ({"settings": {"max_qty": 9_999}}, "bad_setting", "at least 10,000"),
        ({"underlying": "XYZ", "series": [], "shard_by": "series"}, "bad_setting", "cannot change"),
    ],
)
def test_a_bad_listing_is_rejected_whole(desk, fields, reason, words):
    listing = {"underlying": "ABC", "series": ["ABC270115C00010000"], "state": "open", **fields}
    assert desk.send("class", **listing) == [f"rejected OPERATOR {reason}"]
    assert words in desk.text()
    assert desk.buy("b", 1, "1.00", series="ABC270115C00010000") == ["rejected b unknown_series"]


def test_listing_again_adds_series_of_any_root_and_keeps_the_books(desk):
    desk.buy("b", 1, "1.00")
    desk.send("class", underlying="XYZ", series=[CALL, "XYZ1270115C00050000"], state="open")
    assert [event["series"] for event in desk.last if event["type"] == "state"] == ["XYZ1270115C00050000"]
    assert desk.quote("MM1", 1, "3.01", "3.02", 1, series="XYZ1270115C00050000") == []
    assert desk.sell("s", 1, "1.00") == ["b buys 1@1.00 from s"]


def test_a_series_that_expired_before_the_exchanges_date_cannot_be_listed(desk):
    desk.clock("10:00:00", date="2027-01-15")
    assert desk.send("class", underlying="A", series=["A270115C00010000"]) == []
    assert desk.send("class", underlying="A", series=["A270114C00010000"]) == ["rejected OPERATOR bad_symbol"]
