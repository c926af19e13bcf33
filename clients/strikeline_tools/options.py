"""The options that several commands have."""

from pathlib import Path
from typing import Annotated

import typer

from strikeline_deploy.plan import MAX_SHARDS, ClusterError
from strikeline_protocol.addresses import DEFAULT_DATA_DIR, gateway_address, is_listening

DataDir = Annotated[
    Path | None, typer.Option(metavar="D", help=f"The cluster's data directory.  [default: {DEFAULT_DATA_DIR}]")
]
Connect = Annotated[str | None, typer.Option(metavar="URL", help="A cluster's address, instead of --data-dir.")]
Shards = Annotated[int | None, typer.Option(metavar="N", min=1, max=MAX_SHARDS, help="How many shard processes.")]
ChainFile = Annotated[Path | None, typer.Option("--chain", metavar="FILE", help="A Cboe quotedata download to list.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def cluster_address(data_dir: Path | None, connect: str | None) -> str:
    if connect is not None:
        if data_dir is not None:
            raise typer.BadParameter("give --data-dir or --connect, not both")
        if "://" not in connect:
            raise typer.BadParameter(f"--connect takes an address such as tcp://127.0.0.1:7700, not {connect!r}")
        return connect
    data_dir = data_dir or DEFAULT_DATA_DIR
    if not is_listening(data_dir):
        raise ClusterError(f"no cluster is running in {data_dir}; start one with `strikeline up`")
    return gateway_address(data_dir)
