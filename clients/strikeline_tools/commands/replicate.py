"""`strikeline replicate`."""

from pathlib import Path

import typer

from strikeline_deploy.data_dir import hold_stopped
from strikeline_tools.options import ConfigFile, DataDir, JournalServers, recorded_dir, servers_of


def replicate(config_file: ConfigFile = None, data_dir: DataDir = None, journal: JournalServers = None) -> None:
    """Move a stopped cluster's journal into an empty JetStream stream. From then on, start it with that stream.

    Example: strikeline replicate --journal nats://a:4222,nats://b:4222,nats://c:4222
    """
    from strikeline_deploy.child import confirm
    from strikeline_deploy.config import Config
    from strikeline_deploy.config_file import load_config
    from strikeline_deploy.planning import stream_of

    config = Config() if config_file is None else load_config(config_file)
    terms = stream_of(config.journal.model_copy(update={} if journal is None else {"servers": servers_of(journal)}))
    if terms is None:
        raise typer.BadParameter("give the NATS servers as --journal, or a configuration file that has them")
    from strikeline_sequencer.replication.importing import move_into_stream

    folder = recorded_dir(data_dir or (None if config.data_dir is None else Path(config.data_dir)))
    with hold_stopped(folder):
        sequence = move_into_stream(folder, terms, confirm)
    print(f"Moved the journal, through sequence {sequence:,}, into the stream {terms.stream}.")
