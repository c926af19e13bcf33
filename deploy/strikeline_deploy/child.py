"""One process of a cluster: `python -m strikeline_deploy.child NAME PLAN`.

It imports only its own part. Why it could not go on is its last line on standard output.
"""

import logging
import signal
import sys

from strikeline_deploy.plan import Plan


def _run_sequencer(plan: Plan) -> None:
    from strikeline_sequencer.server import run_sequencer

    run_sequencer(
        plan.data_dir,
        plan.shards,
        plan.scripted,
        plan.gateway_addresses(),
        plan.address("entries"),
        plan.feed_addresses(),
    )


def _run_router(plan: Plan) -> None:
    from strikeline_router.placement import Placement
    from strikeline_router.server import run_router

    run_router(
        Placement(plan.shards, plan.pins),
        plan.address("entries"),
        plan.address("work"),
        plan.address("tapes"),
        plan.feed_addresses(),
    )


def _run_shard(plan: Plan, index: int) -> None:
    from strikeline_router.placement import Placement
    from strikeline_shard.worker import run_shard

    run_shard(
        index,
        Placement(plan.shards, plan.pins).owner(index),
        plan.scripted,
        plan.address("work"),
        plan.address("tapes"),
    )


def main(name: str, plan: Plan) -> int:
    # Ctrl-C reaches the whole process group. The supervisor then stops its children in order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.basicConfig(format=f"strikeline {name}: %(message)s")
    try:
        if name == "sequencer":
            _run_sequencer(plan)
        elif name == "router":
            _run_router(plan)
        else:
            _run_shard(plan, int(name.removeprefix("shard-")))
    except OSError as error:
        print(error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Plan.from_json(sys.argv[2])))
