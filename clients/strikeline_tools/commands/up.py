"""`strikeline up`."""

import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from strikeline import Alert, EventsDropped, Operator, Timeout
from strikeline.operator import ClassOptions
from strikeline_deploy.plan import Plan
from strikeline_deploy.supervisor import Supervisor
from strikeline_protocol.addresses import DEFAULT_DATA_DIR
from strikeline_protocol.codes import ShardBy
from strikeline_protocol.limits import Limits
from strikeline_tools.admission import admit_newcomers, applicants_of
from strikeline_tools.chains.cboe import read_cboe_chain
from strikeline_tools.chains.generated import generated_chains
from strikeline_tools.cluster import Listing, let_members_in, list_classes, listing_of, log_in, stop_on_signals
from strikeline_tools.options import ChainFile, DataDir, Shards
from strikeline_tools.terminal import describe_build, describe_day, plain, say

if TYPE_CHECKING:
    from strikeline_deploy.config import Config

_CHECK_S = 0.5
_PATIENCE_S = 10.0


class Placing(StrEnum):
    underlying = "underlying"
    series = "series"


class Hours(StrEnum):
    always = "always"
    real = "real"


def up(
    config_file: Annotated[Path | None, typer.Argument(metavar="[CONFIG]", help="A TOML file.")] = None,
    data_dir: DataDir = None,
    shards: Shards = None,
    shard_by: Annotated[Placing | None, typer.Option(help="How new classes are placed on shards.")] = None,
    chain: ChainFile = None,
    listen: Annotated[
        str | None, typer.Option(metavar="URL", help="Also listen on TCP. The feeds take the next port.")
    ] = None,
    keys: Annotated[
        Path | None, typer.Option(metavar="DIR", help="From `strikeline keys`. TCP then admits only known keys.")
    ] = None,
    pin: Annotated[
        list[str] | None, typer.Option(metavar="UNDERLYING=N", help="Keep a class on shard N. May be repeated.")
    ] = None,
    hours: Annotated[Hours | None, typer.Option(help="Trade at any hour, or on New York's.  [default: always]")] = None,
) -> None:
    """Run a cluster in the foreground, until Ctrl-C.

    Example: strikeline up --shards 2
    """
    from strikeline_deploy.config import Config, load_config

    stop_on_signals()
    with suppress(KeyboardInterrupt):
        config = Config() if config_file is None else load_config(config_file)
        listings = _configured(config) + ([] if chain is None else [listing_of(read_cboe_chain(chain))])
        if data_dir is None and config_file is not None and config.data_dir is not None:
            data_dir = config_file.parent / config.data_dir
        if keys is None and config_file is not None and config.keys is not None:
            keys = config_file.parent / config.keys
        plan = Plan(
            (data_dir or DEFAULT_DATA_DIR).resolve(),
            shards or config.shards or _default_shards(),
            listen or config.listen,
            pins=config.pins | _pins(pin or []),
            keys=None if keys is None else keys.resolve(),
            limits=Limits(**config.limits.model_dump(exclude_none=True)),
        )
        applicants = applicants_of(config, plan.keys)
        is_real = (hours or config.hours) == "real"
        with Supervisor(plan) as supervisor, log_in(supervisor) as operator:
            keep_hours = _keep_hours(operator, config, is_real)
            _list(operator, listings, config.shard_by if shard_by is None else shard_by.value, is_real)
            whole = {info.underlying for info in operator.classes() if info.shard_by == "underlying"}
            for underlying in sorted(plan.pins.keys() - whole):
                say(f"The pin of {underlying} does nothing for now: it is not listed, or it is spread by series.")
            admit_newcomers(operator, applicants)
            let_members_in(supervisor, operator)
            _announce(plan, operator.status())
            operator.timeout = _PATIENCE_S
            while not supervisor.watch(_CHECK_S):
                # The sequencer may be down, or its disk full, and the supervisor has said so.
                with suppress(Timeout):
                    keep_hours()
                _show_alerts(operator)
    say("Stopped.")


def _keep_hours(operator: Operator, config: "Config", is_real: bool) -> Callable[[], None]:
    """Brings the day up to date, and returns what keeps it so."""
    from strikeline_deploy.market_calendar import MarketCalendar
    from strikeline_tools.hours import RealHours, leave_real_hours

    if not is_real:
        leave_real_hours(operator)
        return lambda: None
    real_hours = RealHours(MarketCalendar(config.holidays, config.early_closes), config.wait_for_underlyings)

    def keep() -> None:
        if (started := real_hours.keep(operator, time.time_ns())) is not None:
            say(f"Started the day of {started}.")

    keep()
    return keep


def _show_alerts(operator: Operator) -> None:
    with suppress(EventsDropped):
        for event in operator.events():
            if isinstance(event, Alert):
                say(f"Alert: {event.text} [{event.reason}]")


def _pins(pairs: list[str]) -> dict[str, int]:
    matches = [re.fullmatch(r"([^=]+)=([0-9]{1,3})", pair) for pair in pairs]
    if not all(matches):
        raise typer.BadParameter("--pin takes a class and a shard's number, such as XYZ=0")
    return {match[1]: int(match[2]) for match in matches if match}


def _default_shards() -> int:
    """A core each for the sequencer, the router and the clients, and up to four shards on the rest."""
    return min(max((os.cpu_count() or 1) - 3, 1), 4)


def _configured(config: "Config") -> list[Listing]:
    listings = []
    for table in config.classes:
        options = table.model_dump(exclude={"underlying", "series"}, exclude_none=True)
        listings.append(Listing(table.underlying, table.series, cast(ClassOptions, options)))
    return listings


def _list(operator: Operator, listings: list[Listing], shard_by: ShardBy | None, real_hours: bool) -> None:
    listed = {info.underlying: info.shard_by for info in operator.classes()}
    if not listings and not listed:
        listings = [listing_of(chain) for chain in generated_chains()]
    if shard_by is not None:
        if any(placed != shard_by for placed in listed.values()):
            say(f"The classes that are listed already keep their placement; only new ones are placed by {shard_by}.")
        for listing in listings:
            if listing.underlying not in listed:
                listing.options.setdefault("shard_by", shard_by)
    for listing in listings:
        listing.options.setdefault("state", "pre_open" if real_hours else "open")
    list_classes(operator, listings)


def _announce(plan: Plan, status: dict[str, Any]) -> None:
    shards = [process for process in status["processes"] if process["role"] == "shard"]
    lines = [
        describe_build(),
        f"{status['series']:,} series on {len(shards)} shard{'s' * (len(shards) > 1)}. Ctrl-C stops it.",
        f"  day      {describe_day(status)}",
        *(f"  connect  {address}" for address in plan.gateway_addresses()),
        *(f"  feeds    {address}" for address in plan.feed_addresses()),
        f"  Python   strikeline.Client({str(plan.data_dir)!r}, 'ALICE')",
    ]
    if idle := [str(shard["shard"]) for shard in shards if not shard["series"]]:
        lines.append(
            f"Hint: no work for shard {', '.join(idle)}. A class stays on one shard unless it is first listed with"
            " --shard-by series."
        )
    print(*map(plain, lines), sep="\n", flush=True)
