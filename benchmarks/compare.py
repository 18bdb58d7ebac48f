"""One row of the comparison: sisnet and its peers take turns on one workload."""

import itertools
import math
import statistics
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from .processes import Failed, Process, TooSlow, isolated
from .record import Options
from .simulators import PEERS, Job, Run, Simulator, Sisnet
from .workloads import WORKLOADS

FALSE_ALARM = 0.001  # the chance that a correct peer is held to disagree on a row
OWN_RUNS = 6  # in a round, at least: their scatter is the yardstick for every peer
PYTHON_EDGES = 10**7  # above this, a peer in pure Python needs --no-limit
QUICK_EDGES = 10**6  # above this, --quick saves on rounds and settings, and on peers in Python
NETWORKX_BYTES = 400  # an edge, roughly, while the graph is being built


def checkpoints(t_max: int) -> tuple[int, ...]:
    """The whole times, in the second half of a run, over which its prevalence is averaged."""
    return tuple(sorted({math.ceil(t) for t in np.linspace(t_max / 2, t_max, 21)}))


def speed(runs: Sequence[Run]) -> float:
    return sum(run.events for run in runs) / sum(run.seconds for run in runs)


def describe(runs: Sequence[Run]) -> dict[str, Any]:
    return {
        "events_per_second": speed(runs),
        "runs": len(runs),
        "load_seconds": runs[0].load_seconds,
        "peak_bytes": runs[0].peak_bytes,  # later ones include the counting of a peer's events
    }


def judge(ours: Sequence[Sequence[Run]], theirs: Sequence[Run]) -> dict[str, Any]:
    """Compare a peer's runs, one a round, with ours of the same rounds.

    There is a ratio only if no epidemic died and the prevalences agree. The error comes from our
    runs alone, so a peer that scatters wildly cannot widen its own tolerance.
    """
    times, own = list(theirs[0].prevalence), list(itertools.chain(*ours))
    mine, peer = (
        [statistics.fmean(run.prevalence[t] for t in times) for run in runs]
        for runs in (own, theirs)
    )
    error = statistics.stdev(mine) * math.sqrt(1 / len(mine) + 1 / len(peer))
    verdict = describe(theirs) | {
        "t_max": times[-1],
        "prevalence": statistics.fmean(peer),
        "sisnet_prevalence": statistics.fmean(mine),
        "difference_error": error,
    }
    difference = abs(verdict["prevalence"] - verdict["sisnet_prevalence"])
    if any(run.prevalence[times[-1]] == 0 for run in theirs):
        return verdict | {"note": "does not count: its epidemic died"}
    if any(min(run.prevalence.values()) == 0 for run in own):
        return verdict | {"note": "does not count: sisnet's epidemic died"}
    if difference > stats.t.isf(FALSE_ALARM / 2, len(mine) - 1) * error:
        return verdict | {"note": "does not count: the prevalences differ"}
    ratios = [speed(runs) / speed([run]) for runs, run in zip(ours, theirs, strict=True)]
    return verdict | {
        "ratio": statistics.median(ratios),
        "ratio_low": min(ratios),
        "ratio_high": max(ratios),
    }


class Contender:
    """A peer in its own process, at the fastest of its settings."""

    def __init__(self, peer: type[Simulator], settings: Sequence[str], job: Job) -> None:
        self.peer, self.settings, self.job = peer, settings, job
        self.runs: list[Run] = []
        self.process: Process | None = None
        self.setting = settings[0]

    def take_turn(self, folder: Path, n_nodes: int, seed: int) -> None:
        job = replace(self.job, seed=seed)
        if self.process is not None:
            self.runs.append(self.process.call("run", job))
            return
        for setting in self.settings:
            with ExitStack() as stack:
                process = stack.enter_context(Process())
                process.call(self.peer, folder, n_nodes, setting)
                try:
                    run = process.call("run", job)
                except TooSlow:
                    continue
                if not self.runs or speed([run]) > speed(self.runs):
                    self.close()
                    self.process, self.setting, self.runs = process, setting, [run]
                    job = replace(job, limit=1.5 * run.seconds + 0.2)
                    stack.pop_all()

    def close(self) -> None:
        if self.process is not None:
            self.process.close()


def _excuse(
    peer: type[Simulator], n_edges: int, options: Options, sustained: bool = False
) -> str | None:
    if not peer.installed():
        return "not run: it is not installed"
    if sustained and not peer.sustains:
        return "not run: only spreading_CR is timed on quasi-stationary runs"
    if not peer.compiled and n_edges > QUICK_EDGES and options.quick:
        return "not run: --quick leaves it out"
    if not peer.compiled and n_edges > PYTHON_EDGES and not options.no_limit:
        need = NETWORKX_BYTES * n_edges / 1e9
        return f"not run: it needs many minutes, and about {need:.0f} GB for its networkx graph"
    return None


def compare(row_name: str, options: Options, earlier: dict[str, Any]) -> dict[str, Any]:
    """Measure one workload. `earlier` holds the rows measured before it."""
    workload = WORKLOADS[row_name]
    long, short = (max(1, round(t * options.duration)) for t in (workload.t_max, workload.t_short))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sisnet-bench-")))
        row = isolated(workload.write, folder, options.shrink)
        n = row["n_nodes"]
        times = tuple(sorted({*checkpoints(long), *checkpoints(short)}))
        job = Job(row["rate"], max(1, round(workload.initial * n)), times, seed=0)
        job = replace(job, sustained=workload.sustained)
        hurried = options.quick and row["n_edges"] > QUICK_EDGES
        row["rounds"] = workload.rounds - hurried
        settings_from = workload.settings_from or (row_name if hurried else "")
        tuned = earlier.get(settings_from, {}).get("peers", {})

        verdicts, contenders = {}, {}
        for name in options.peers:
            peer = PEERS[name]
            verdicts[name] = {"compiled": peer.compiled}
            if excuse := _excuse(peer, row["n_edges"], options, job.sustained > 0):
                verdicts[name]["note"] = excuse
                continue
            settings = [tuned[name]["setting"]] if "setting" in tuned.get(name, {}) else None
            own_job = replace(job, times=checkpoints(long if peer.compiled else short))
            contenders[name] = Contender(peer, settings or peer.settings, own_job)
            stack.callback(contenders[name].close)

        sisnet = stack.enter_context(Process())
        sisnet.call(Sisnet, folder, n, "default")
        seeds, ours = itertools.count(1), []
        for _ in range(row["rounds"]):
            runs: list[Run] = []
            while len(runs) < OWN_RUNS or (
                len(runs) < 100 and sum(run.seconds for run in runs) < 0.5 * options.duration
            ):
                runs.append(sisnet.call("run", replace(job, seed=next(seeds))))
            ours.append(runs)
            for name, contender in list(contenders.items()):
                try:
                    contender.take_turn(folder, n, next(seeds))
                except Failed as error:
                    verdicts[name]["note"] = f"failed: {error}"
                    contenders.pop(name).close()

    for name, contender in contenders.items():
        verdicts[name] |= {"setting": contender.setting} | judge(ours, contender.runs)
    own = list(itertools.chain(*ours))
    prevalence = statistics.fmean(run.prevalence[t] for run in own for t in checkpoints(long))
    return row | {
        "sisnet": describe(own) | {"t_max": long, "prevalence": prevalence},
        "peers": verdicts,
    }
