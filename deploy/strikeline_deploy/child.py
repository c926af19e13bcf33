"""One process of a cluster: `python -m strikeline_deploy.child NAME PLAN PARENT PULSE RELEASED`.

It imports only its own part. Why it could not go on is its last line on standard output.
"""

import gc
import logging
import mmap
import resource
import signal
import sys
from contextlib import suppress
from pathlib import Path

from strikeline_deploy.plan import Plan
from strikeline_protocol.lifeline import die_with_parent
from strikeline_protocol.loop import Loop, StartAgain
from strikeline_protocol.pulse import PULSE_BYTES, Pulse
from strikeline_protocol.spans import HEARTBEAT_NS
from strikeline_protocol.text_files import UnreadableFile

# The exit status of a process whose successor would fare no better.
HOPELESS = 78

_OPEN_FILES = 65_536


def _confirm(data_dir: Path, after: int, through: int) -> str | None:
    from strikeline_deploy.verification import first_difference

    return first_difference(data_dir, after, through)


def _run(name: str, plan: Plan, loop: Loop) -> None:
    gc.freeze()
    if name == "sequencer":
        from strikeline_sequencer.server import SequencerServer

        SequencerServer(loop, plan.wiring(), plan.data_dir, plan.shards).run(plan.limits, plan.scripted, _confirm)
        return
    from strikeline_router.placement import Placement

    placement = Placement(plan.shards, plan.pins)
    if name == "router":
        from strikeline_router.server import run_router

        run_router(loop, plan.wiring(), placement)
    else:
        from strikeline_shard.worker import run_shard

        index = int(name.removeprefix("shard-"))
        run_shard(loop, plan.wiring(), index, placement.owner(index), plan.scripted)


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def main(name: str, written_plan: str, parent: str, pulse: str, released: str) -> int:
    die_with_parent(int(parent))
    # Ctrl-C and a hangup reach the whole process group. The supervisor then stops its children in order.
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    logging.basicConfig(format=f"strikeline {name}: %(message)s")
    _allow_many_connections()
    try:
        with Loop(HEARTBEAT_NS, Pulse(mmap.mmap(int(pulse), PULSE_BYTES)), released == "True") as loop:
            _run(name, Plan.from_json(written_plan), loop)
    except StartAgain as reason:
        print(reason)
        return 1
    except (OSError, UnreadableFile) as error:
        print(error)
        return HOPELESS
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
