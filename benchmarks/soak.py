"""Ten minutes of `mixed` at the most that the cluster sustains: memory and throughput should stay flat."""

import statistics
import sys

from benchmarks.cluster import cluster
from benchmarks.targets import report
from strikeline_tools.load.conductor import run_load
from strikeline_tools.load.terms import Terms
from strikeline_tools.options import Target

SECONDS = 600
# The second minute is compared with the last.
EARLY, LATE = (60, 120), (SECONDS - 60, SECONDS)


def mean_in(window: tuple[int, int], readings: list[tuple[float, ...]]) -> float:
    return statistics.mean(reading[-1] for reading in readings if window[0] <= reading[0] < window[1])


def main() -> int:
    with cluster() as operator:
        address = operator.status()["feeds"][0].replace("feeds", "gateway")
        outcome = run_load(Target(address, None), Terms("mixed", SECONDS))
    found, readings = outcome.summary(), outcome.gauges.readings
    rates = [mean_in(window, outcome.throughput) for window in (EARLY, LATE)]
    memory = [sum(mean_in(window, own) for own in readings.values()) for window in (EARLY, LATE)]
    figure = (
        f"{rates[0]:,.0f} and then {rates[1]:,.0f} a second, in {memory[0]:.0f} and then {memory[1]:.0f} MB;"
        f" {found['answered']:,} answered, {found['lost']} lost, {found['duplicated']} repeated"
    )
    is_flat = rates[1] >= 0.9 * rates[0] and memory[1] <= 1.1 * memory[0]
    return report("Ten minutes of mixed", figure, "within a tenth", is_flat and not found["lost"] + found["duplicated"])


if __name__ == "__main__":
    sys.exit(main())
