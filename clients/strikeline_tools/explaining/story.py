"""Puts an order's recorded messages and events, and what a replay shows of it, in order."""

from contextlib import closing
from pathlib import Path

from strikeline_deploy.plan import ClusterError
from strikeline_protocol.rejection import nearest, quoted
from strikeline_sequencer.disk import Disk
from strikeline_sequencer.store import Store
from strikeline_tools.explaining.sightings import Sought, Step, sightings
from strikeline_tools.explaining.wording import words_for
from strikeline_tools.records.messages import Record
from strikeline_tools.records.reading import read_records
from strikeline_tools.records.selecting import Selection

_MOST_IDS_COMPARED = 1_000
_NO_END = 2**63


def story_of(data_dir: Path, member: str, order_id: str) -> list[Step]:
    records = _records_of(data_dir, member, order_id)
    trades = {record["execution_id"]: record for record in records if record["type"] == "trade"}
    steps = []
    for record in records:
        if words := words_for(record, trades):
            steps.append(Step(record["sequence"], record["time_ns"], record["type"], *words))
    with closing(Store(Disk(read_only=True), data_dir)) as store:
        seen = list(sightings(store, _sought(member, order_id, records)))
    markets = [step for step in seen if step.type == "market"]
    later = sorted([*steps[1:], *(step for step in seen if step.type != "market")], key=lambda step: step.sequence)
    return [steps[0], *markets, *later]


def _records_of(data_dir: Path, member: str, order_id: str) -> list[Record]:
    """An id may be used again once its order is done. Then this is the latest."""
    selection = Selection(member, order=order_id)
    records: list[Record] = []
    ids: dict[str, None] = {}
    is_live = False
    for record in read_records(data_dir):
        if selection.takes(record):
            if record["kind"] == "message" and "side" in record and not is_live:
                records = []
            records.append(record)
            is_live = record.get("remaining", is_live or record["type"] == "accepted") > 0
        elif len(ids) < _MOST_IDS_COMPARED and record.get("member") == member and record.get("id"):
            ids[record["id"]] = None
    if not records:
        hint = nearest(order_id, ids) if ids else f"; {quoted(member)} has none at all"
        raise ClusterError(f"{data_dir} has no record of an order {quoted(order_id)} of {quoted(member)}{hint}")
    return records


def _sought(member: str, order_id: str, records: list[Record]) -> Sought:
    first, events = records[0], [record for record in records if record["kind"] == "event"]
    ids = [order_id, *(event["new_id"] for event in events if event["type"] == "replaced")]
    series = [leg["series"] for leg in first.get("legs", ())] or [first.get("series", "")]
    was_rejected = [event["type"] for event in events] == ["rejected"]
    is_done = was_rejected or any(event.get("remaining") == 0 for event in events)
    last = records[-1]["sequence"] if is_done else _NO_END
    return Sought(member, ids, events[0]["partition"] if events else "", series, first["sequence"], last)
