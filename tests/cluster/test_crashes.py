import os
import signal

import pytest

from strikeline import Accepted, Client, Fill, Timeout
from tests.support.desk import CALL
from tests.support.processes import Up, is_running, strikeline, wait_until


def test_after_kill_9_in_mid_flow_every_accepted_order_is_back_in_its_place(tmp_path):
    with Up(tmp_path, "--shards", 2) as up, Client(tmp_path, "A") as client:
        series = [info.series for info in client.series()][::40]
        accepted = []
        for round in range(200):
            with client.batch(wait=False):
                for number in range(100):
                    client.buy(series[number % len(series)], 1, "1.00", id=f"{round}-{number}")
            accepted += [event for event in client.events() if isinstance(event, Accepted)]
            if len(accepted) > 3_000 and client.unanswered:
                break
        up.kill()
        accepted += [event for event in client.events() if isinstance(event, Accepted)]
    assert len(accepted) > 3_000

    with Up(tmp_path, "--shards", 3), Client(tmp_path, "A") as owner, Client(tmp_path, "B") as seller:
        for symbol in series:
            seller.sell(symbol, 10_000, "1.00", tif="ioc")
        owner.mass_cancel()
        fills = [event for event in owner.events() if isinstance(event, Fill)]
    for symbol in series:
        before = [event.id for event in accepted if event.series == symbol]
        assert [fill.id for fill in fills if fill.series == symbol][: len(before)] == before


def test_a_client_rides_out_a_restart_with_each_order_taken_once(tmp_path):
    with Up(tmp_path) as up, Client(tmp_path, "A", timeout=30) as client:
        first = client.buy(CALL, 1, "1.00")
        with client.batch(wait=False):
            in_flight = [client.buy(CALL, 1, "1.00") for _ in range(500)]
        up.kill()
        with client.batch(wait=False):
            while_down = client.buy(CALL, 1, "1.00")
        with Up(tmp_path, "--shards", 2):
            client.drain()
            assert client.book(CALL).bid_qty == 502
            assert [event.id for event in client.events()] == [order.id for order in [first, *in_flight, while_down]]


def test_a_stalled_shard_holds_up_only_its_own_classes_and_then_catches_up(tmp_path):
    with Up(tmp_path, "--shards", 2) as up, Client(tmp_path, "A") as client:
        firsts = {info.underlying: info.series for info in client.series()}.values()
        client.buy(CALL, 1, "0.50")
        os.kill(up.pids[-1], signal.SIGSTOP)
        # More frames than the router lets a shard owe, so that the rest must be fetched from the journal.
        for _ in range(400):
            with client.batch(wait=False):
                orders = [client.buy(series, 1, "1.00") for series in firsts]
            wait_until(lambda orders=orders: any(order.answered for order in orders))
        assert not all(order.answered for order in orders)
        healthy = next(order.series for order in orders if order.answered)
        for name in ("NEW1", "NEW2"):
            with Client(tmp_path, name) as newcomer:
                assert newcomer.buy(healthy, 1, "0.01").state == "live"
        with client.batch(wait=False):
            everywhere = client.mass_cancel()
        with pytest.raises(Timeout):
            everywhere.wait(timeout=0.2)
        os.kill(up.pids[-1], signal.SIGCONT)
        everywhere.wait(timeout=30)
        assert (client.unanswered, client.orders()) == (0, [])


def test_no_process_outlives_a_killed_supervisor(tmp_path):
    with Up(tmp_path, "--shards", 2) as up:
        up.process.kill()
        assert wait_until(lambda: not any(map(is_running, up.pids)))


def test_a_damaged_journal_stops_the_start_and_says_where(tmp_path):
    with Up(tmp_path) as up:
        up.stop()
    journal = next((tmp_path / "journal").iterdir())
    journal.write_bytes(journal.read_bytes().replace(b"ACME", b"ACNE", 1))
    done = strikeline("up", "--data-dir", tmp_path)
    assert done.returncode == 1
    assert f"{journal} is damaged at offset" in done.stderr
    assert "Traceback" not in done.stderr
