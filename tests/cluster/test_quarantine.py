import os
import signal
from pathlib import Path

import pytest

from strikeline import Alert, Client, Operator, Rejected
from tests.support.desk import CALL
from tests.support.processes import Up, config_file, strikeline

SABOTAGED = os.environ | {"PYTHONPATH": str(Path(__file__).parent / "saboteur")}
OTHER = "ABC270115C00010000"
CONFIG = f"""
limits = {{ hang_s = 1 }}
classes = [
    {{ underlying = "XYZ", series = ["{CALL}"], settings = {{ pixl_ms = 100 }} }},
    {{ underlying = "ABC", series = ["{OTHER}"] }},
]
"""


@pytest.fixture
def up(tmp_path):
    """Afterwards a release without the fault replays the journal to the same events."""
    with Up(tmp_path / "data", config_file(tmp_path, CONFIG), "--shards", 2, env=SABOTAGED) as running:
        yield running
        running.stop()
    done = strikeline("verify", "--data-dir", running.data_dir)
    assert done.returncode == 0, done.stderr


def next_of(kind, connection):
    while not isinstance(event := connection.next_event(timeout=30), kind):
        continue
    return event


@pytest.mark.parametrize("fault", ["exception", "overflow", "hang", "segfault"])
def test_a_message_that_crashes_the_engine_is_set_aside(up, fault):
    with Client(up.data_dir, "A", timeout=60) as client, Operator(up.data_dir) as operator:
        resting = client.buy(CALL, 5, "1.00")
        with client.batch():
            before = client.buy(CALL, 1, "1.00")
            poison = client.cross(CALL, "buy", 1, "1.02", id=fault)
            after = client.buy(CALL, 2, "1.00")
        assert [order.reason for order in (before, poison, after)] == [None, "quarantined", None]
        resting.cancel()
        assert client.book(CALL).bid_qty == 3
        alert = next_of(Alert, operator)
        assert (alert.reason, "crashed the engine in XYZ" in alert.text) == ("quarantined", True)
        assert up.said.count("starting it again") == (2 if fault in ("hang", "segfault") else 0)


def test_a_message_for_every_class_is_set_aside_only_where_it_crashes(up):
    with Client(up.data_dir, "A", timeout=30) as client:
        spared, cancelled = client.buy(CALL, 5, "1.00"), client.buy(OTHER, 5, "1.00")
        client.mass_cancel()
        assert "in XYZ" in next_of(Rejected, client).text
        assert (spared.state, cancelled.state) == ("live", "cancelled")


def test_a_timer_that_crashes_the_engine_is_dropped(up):
    with Client(up.data_dir, "A", timeout=30) as client, Operator(up.data_dir) as operator:
        order = client.pixl(CALL, "buy", 100, stop="1.00")
        assert "a timer of XYZ" in next_of(Alert, operator).text
        operator.halt("XYZ")
        assert order.wait_done().filled == 100


def test_many_slow_messages_in_one_frame_are_no_hang(up):
    with Client(up.data_dir, "A", timeout=30) as client, client.batch():
        crosses = [client.cross(CALL, "buy", 1, "1.02", id=f"slow{number}") for number in range(200)]
    assert ({cross.filled for cross in crosses}, "hung" in up.said) == ({1}, False)


def test_a_reported_message_that_kills_every_replay_stops_the_cluster_and_is_named(tmp_path):
    with Up(tmp_path / "data", config_file(tmp_path, CONFIG), "--shards", 1, env=SABOTAGED, cwd=tmp_path) as up:
        with Client(tmp_path / "data", "A") as client:
            client.cross(CALL, "buy", 1, "1.02", id="armed")
        (tmp_path / "armed").touch()
        os.kill(up.pids[-1], signal.SIGKILL)
        up.wait_to_hear("cannot be set aside")
        assert up.process.wait(30) == 1
