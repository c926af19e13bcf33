import json
import subprocess

import pytest

from strikeline import AwayMarket, Client, RequestRejected
from tests.support.desk import CALL
from tests.support.processes import COMMAND, Up, strikeline, wait_until

NEW = "NEW990115C00010000"


def admin(up, *arguments):
    return strikeline("admin", *arguments, "--data-dir", up.data_dir)


def test_classes_and_settings_change_while_trading_and_replay_repeats_them(tmp_path):
    with Up(tmp_path, "--shards", 2) as up, Client(tmp_path, "A") as client:
        assert admin(up, "add", "NEW", NEW, "--rulebook", "ise", "--market-maker", "MM").stdout == "NEW has 1 series.\n"
        client.buy(NEW, 10, "1.01")
        refused = admin(up, "settings", "NEW", "max_qty=5")
        assert (refused.returncode, "at least 10,000 (ISE 714(b)(3))" in refused.stderr) == (1, True)
        changed = admin(up, "settings", "NEW", "max_qty=5", "ace=5%", "atr_width=[[0, 0.10]]", "--unusual-market")
        assert 'atr_width            [[0, "0.10"]]' in changed.stdout
        admin(up, "settings", "NEW", "--protections", "opp, atr")
    with Up(tmp_path) as up, Client(tmp_path, "A") as client:
        shown = json.loads(admin(up, "settings", "NEW", "--json").stdout)
        assert (shown["rulebook"], shown["protections"], shown["settings"]["ace"]) == ("ise", ["opp", "atr"], "5%")
        with pytest.raises(RequestRejected, match="limit of 5"):
            client.buy(NEW, 6, "1.00")


def test_an_overdue_route_is_announced_shown_and_settled(tmp_path):
    with Up(tmp_path) as up, Client(tmp_path, "A") as client, AwayMarket(tmp_path, "CBOE") as venue:
        venue.quote(CALL, "1.00", 10, "1.05", 10)
        order = client.buy(CALL, 10, "1.05", route="find")
        assert "Alert: 'CBOE' has not answered" in next(line for line in up.process.stderr if "Alert" in line)
        [route] = json.loads(admin(up, "routes", "--json").stdout)["routes"]
        assert admin(up, "settle", route["route_id"], "--filled", 11).returncode == 1
        assert admin(up, "settle", route["route_id"], "--filled", 10, "--price", "1.04").returncode == 0
        assert order.wait_done().filled == 10
        assert admin(up, "routes").stdout == "No route is open.\n"


def test_simulated_away_markets_quote_and_fill(tmp_path):
    command = [*COMMAND, "away", "--data-dir", tmp_path, "--fill-rate", "1", "--seconds", "60", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with Up(tmp_path), Client(tmp_path, "A") as client, subprocess.Popen(command, text=True, **pipes) as away:
        try:
            assert "are quoting 792 series" in away.stderr.readline()
            order = client.buy(CALL, 5, route="find")
            assert wait_until(lambda: order.filled) == 5
        finally:
            away.terminate()
        assert sum(market["filled"] for market in json.load(away.stdout)["markets"].values()) == 5
