"""Reads the operator's events out of a data directory, whether or not its cluster is running."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from strikeline_deploy.plan import ClusterError
from strikeline_protocol.cursors import OPERATOR_VIEW
from strikeline_protocol.decoding import decode_report
from strikeline_protocol.events import Report
from strikeline_protocol.packing import unpack
from strikeline_sequencer.event_log import EventLog


def recorded_events(data_dir: Path, *kinds: type[Report]) -> Iterator[Report]:
    if not any((data_dir / "events").glob("*.log")):
        raise ClusterError(f"{data_dir} holds no recorded events; give a cluster's data directory as --data-dir")
    wanted = {kind.code for kind in kinds}
    with closing(EventLog(data_dir)) as log:
        for recipient, blocks in log.all_reports():
            for partition, time_ns, _, _, _, events in unpack(blocks) if recipient == OPERATOR_VIEW else ():
                for event in events:
                    if event[0] in wanted and (report := decode_report(recipient, partition, time_ns, event)):
                        yield report
