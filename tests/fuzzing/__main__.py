"""`python -m tests.fuzzing wire|journal|scenario SECONDS`, with atheris and an editable install."""

import logging
import sys
import tempfile
from pathlib import Path

import atheris

PACKAGES = [f"strikeline_{part}" for part in ("protocol", "sequencer", "router", "shard", "deploy", "tools")]

with atheris.instrument_imports(include=PACKAGES):
    from tests.fuzzing import seeds, targets

name, seconds = sys.argv[1:]
logging.disable(logging.WARNING)
with tempfile.TemporaryDirectory() as corpus:
    for seed in range(60):
        Path(corpus, str(seed)).write_bytes(getattr(seeds, name)(seed))
    flags = [f"-max_total_time={seconds}", "-timeout=20", f"-artifact_prefix={tempfile.gettempdir()}/{name}-"]
    atheris.Setup([sys.argv[0], corpus, *flags], getattr(targets, name))
    atheris.Fuzz()
