"""What a load test found."""

from collections import Counter
from typing import Any

from hdrh.histogram import HdrHistogram

from strikeline_tools.load.gauges import Gauges
from strikeline_tools.load.terms import Tally, Terms

_LONGEST_US = 3_600_000_000
_PERCENTILES = {"p50": 50, "p99": 99, "p999": 99.9}
# A generator that is this busy has no time left to wait for the cluster.
_BUSY_SHARE = 0.9


class Outcome:
    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.trades = 0
        self.stopped_answering = False
        self.gauges = Gauges()
        self.latencies = HdrHistogram(1, _LONGEST_US, 3)
        # (seconds, messages answered a second since the last).
        self.throughput: list[tuple[float, float]] = []
        self._tallies: dict[int, Tally] = {}
        self._last = (0.0, 0)

    def take(self, process: int, tally: Tally) -> None:
        self._tallies[process] = tally
        for latency_us, count in tally.latencies.items():
            self.latencies.record_value(min(latency_us, _LONGEST_US), count)

    def note_throughput(self) -> None:
        seconds = max((tally.elapsed_s for tally in self._tallies.values()), default=0)
        answered = self.total("answered")
        if seconds > self._last[0]:
            self.throughput.append((seconds, (answered - self._last[1]) / (seconds - self._last[0])))
            self._last = (seconds, answered)

    def total(self, name: str) -> int:
        return sum(getattr(tally, name) for tally in self._tallies.values())

    def summary(self) -> dict[str, Any]:
        terms, tallies = self.terms, self._tallies.values()
        seconds = max(tally.elapsed_s for tally in tallies)
        counts = {name: self.total(name) for name in ("sent", "unsent", "answered", "rejected", "lost", "duplicated")}
        latency = {name: self.latencies.get_value_at_percentile(rank) for name, rank in _PERCENTILES.items()}
        generator_cpu = max(tally.cpu_s / tally.elapsed_s for tally in tallies)
        return {
            "profile": terms.profile,
            "seconds": round(seconds, 3),
            "rate": terms.rate,
            "clients": terms.clients,
            "seed": terms.seed,
            **counts,
            "trades": self.trades,
            "answered_per_s": round(counts["answered"] / seconds),
            "latency_us": latency | {"max": self.latencies.get_max_value()},
            "rejections": dict(sum((Counter(tally.reasons) for tally in tallies), Counter())),
            "stopped_answering": self.stopped_answering,
            "generator_cpu": round(generator_cpu, 2),
            "generator_is_bottleneck": generator_cpu >= _BUSY_SHARE,
            "processes": [
                {
                    "name": name,
                    "cpu_s": round(self.gauges.cpu_s[name], 3),
                    "peak_mb": round(max(r[2] for r in readings)),
                }
                for name, readings in self.gauges.readings.items()
            ],
        }


def remarks(summary: dict[str, Any]) -> list[str]:
    """What a reader of the figures must know."""
    found = []
    if summary["stopped_answering"]:
        found.append("The cluster stopped answering. What it still owed counts as lost.")
    if summary["lost"] or summary["duplicated"]:
        found.append(f"The audit failed: {summary['lost']:,} lost, and {summary['duplicated']:,} repeated.")
    if summary["generator_is_bottleneck"]:
        found.append(
            f"The generator is the bottleneck: it used {summary['generator_cpu']:.0%} of a core. The cluster may do"
            " more, with more --processes on more cores."
        )
    if summary["rate"] is not None and summary["answered"] < 0.95 * summary["rate"] * summary["seconds"]:
        found.append(f"The rate of {summary['rate']:,.10g} a second was not sustained.")
    if summary["unsent"]:
        found.append(f"{summary['unsent']:,} messages were due at the end but not sent, and have no latency here.")
    return found
