"""Runs the benchmarks that are named, or all, each in a process of its own. Fails if one misses its target."""

import subprocess
import sys

ALL = [
    "engine",
    "cluster",
    "size",
    "scaling",
    "restart",
    "replication",
    "auctions",
    "opening",
    "start_up",
    "strategies",
    "timers",
    "soak",
]

failed = [name for name in sys.argv[1:] or ALL if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])]
sys.exit(f"Missed a target, or failed: {', '.join(failed)}" if failed else 0)
