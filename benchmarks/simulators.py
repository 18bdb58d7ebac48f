"""Each simulator behind one interface: load a network, then run jobs on it against the CPU clock.

An object is made in a process of its own, and imports its own simulator and no other.
"""

import gc
import importlib.util
import math
import os
import pickle
import subprocess
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from .processes import Failed, TooSlow, peak_memory, rusage_bytes


@dataclass(frozen=True)
class Job:
    """Infect `infected` random nodes, run to the last of `times`, and report the prevalences.

    A `sustained` run is quasi-stationary. It reports its mean over the last four fifths.
    """

    rate: float
    infected: int
    times: tuple[int, ...]
    seed: int
    limit: float = math.inf  # CPU seconds after which a run may be given up
    sustained: float = 0.0  # the rate at which a peer stores its states; 0 for a plain run


@dataclass(frozen=True)
class Run:
    """Initial infections count as events only for a peer whose clock cannot leave them out."""

    events: float
    seconds: float
    prevalence: dict[int, float]
    load_seconds: float
    peak_bytes: int


class Simulator:
    """`folder` holds the network as network.pickle and, numbered from 0, as edges.npy."""

    name: ClassVar[str]  # also the name that it is imported by
    settings: ClassVar[tuple[str, ...]] = ("default",)  # the likeliest to be fastest comes first
    compiled: ClassVar[bool] = True
    sustains: ClassVar[bool] = False  # whether it is timed on quasi-stationary runs

    def __init__(self, folder: Path, n_nodes: int, setting: str) -> None:
        self.folder, self.n_nodes, self.setting = folder, n_nodes, setting
        self.prepare()
        start = time.process_time()
        self.load()
        self.load_seconds = time.process_time() - start

    @classmethod
    def installed(cls) -> bool:
        return importlib.util.find_spec(cls.name) is not None

    def prepare(self) -> None:
        """What is not the simulator's own loading: imports, compilation, conversion of files."""
        self.module: Any = importlib.import_module(self.name)

    def load(self) -> None:
        """Bring the network into the simulator's own form."""

    def run(self, job: Job) -> Run:
        raise NotImplementedError

    def result(self, job: Job, events: float, seconds: float, infected: Any, peak: int) -> Run:
        prevalence = {t: float(n) / self.n_nodes for t, n in zip(job.times, infected, strict=True)}
        return Run(events, seconds, prevalence, self.load_seconds, peak)


class Sisnet(Simulator):
    name = "sisnet"

    def prepare(self) -> None:
        from sisnet.simulation import quasi_stationary, simulate

        self.simulate, self.quasi_stationary = simulate, quasi_stationary

    def load(self) -> None:
        with (self.folder / "network.pickle").open("rb") as file:
            self.network = pickle.load(file)
        self.set_up: float | None = None

    def _time(self, job: Job, times: Any) -> tuple[Any, float]:
        start = time.process_time()
        run = self.simulate(
            self.network,
            rate=job.rate,
            t_max=times[-1],
            times=times,
            initial=job.infected / self.n_nodes,
            seed=job.seed,
        )
        return run, time.process_time() - start

    def _sustain(self, job: Job) -> Run:
        """The whole call is on the clock, its error bars included."""
        given = {"rate": job.rate, "initial": job.infected / self.n_nodes, "seed": job.seed}
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            self.quasi_stationary(self.network, **given, t_max=10)  # compiles
            start = time.process_time()
            run = self.quasi_stationary(self.network, **given, t_max=job.times[-1])
            seconds = time.process_time() - start
        infected = [run.prevalence * self.n_nodes] * len(job.times)
        return self.result(job, run.n_events, seconds, infected, peak_memory())

    def run(self, job: Job) -> Run:
        if job.sustained:
            return self._sustain(job)
        if self.set_up is None:  # the first call compiles; the least of the rest is the set-up
            self.set_up = min(self._time(job, [1e-12])[1] for _ in range(4))
            self.load_seconds += self.set_up
        run, seconds = self._time(job, job.times)
        infected = run.prevalence * self.n_nodes
        return self.result(job, run.n_events, seconds - self.set_up, infected, peak_memory())


class SpreadingCR(Simulator):
    name = "spreading_CR"
    settings = ("base 2", "base 1.5", "base 3")
    sustains = True
    process: Any = None

    def run(self, job: Job) -> Run:
        start = time.process_time()
        if self.process is None:  # its constructor needs the rate
            edges, base = np.load(self.folder / "edges.npy"), float(self.setting.split()[1])
            given = edges, job.rate, 1.0, math.inf, base
            if job.sustained:
                self.process = self.module.QSSpreadingProcess(*given, job.sustained)
            else:
                self.process = self.module.SpreadingProcess(*given)
            self.load_seconds = time.process_time() - start
        self.process.reset()
        self.process.initialize_random((job.infected + 0.5) / self.n_nodes, job.seed)
        start, infected = time.process_time(), []
        looks = np.linspace(0, job.times[-1], 5001)[1:] if job.sustained else job.times
        for step in np.diff(looks, prepend=0.0).tolist():
            self.process.evolve(step)
            infected.append(self.process.get_Inode_number())
        seconds, peak = time.process_time() - start, peak_memory()
        if job.sustained:  # it counts no events then: each infected node is two a unit of time
            events, mean = 2 * np.mean(infected) * looks[-1], np.mean(infected[len(looks) // 5 :])
            return self.result(job, events, seconds, [mean] * len(job.times), peak)
        return self.result(job, len(self.process.get_time_vector()) - 1, seconds, infected, peak)


class EoN(Simulator):
    name = "EoN"
    settings = ("fast_SIS",)
    compiled = False

    def load(self) -> None:
        import networkx

        gc.disable()  # the collector would walk the whole graph again and again
        self.graph = networkx.empty_graph(self.n_nodes)
        self.graph.add_edges_from(np.load(self.folder / "edges.npy").tolist())

    def run(self, job: Job) -> Run:
        rng = np.random.default_rng(job.seed)
        first = rng.choice(self.n_nodes, job.infected, replace=False).tolist()
        start = time.process_time()
        times, _, infected = self.module.fast_SIS(
            self.graph, job.rate, 1.0, initial_infecteds=first, tmax=job.times[-1], rng=rng
        )
        seconds = time.process_time() - start
        at_times = infected[np.searchsorted(times, job.times, side="right") - 1]
        return self.result(job, len(times) - 1 + job.infected, seconds, at_times, peak_memory())


class DynSIS(Simulator):
    """Its binary, without the Python wrapper. Each run is a new process that reads the network."""

    name = "dynSIS"
    settings = ("btree", "rejection_maxheap")

    def prepare(self) -> None:
        package: Any = importlib.util.find_spec(self.name)
        self.binary = Path(package.origin).parent / "bin" / "dynSIS_sampling"
        self.edge_file = self.folder / "edges.txt"
        if not self.edge_file.exists():
            edges = np.load(self.folder / "edges.npy", mmap_mode="r")
            with self.edge_file.open("w") as file:
                for i in range(0, len(edges), 20_000):
                    block = edges[i : i + 20_000] + 1
                    file.write("%d %d\n" * len(block) % tuple(block.ravel().tolist()))

    def run(self, job: Job) -> Run:
        # It reports the prevalence at whole times, and no count of events. A slower clock gives a
        # short run enough points to integrate: recoveries happen at the rate `infected`, and
        # infections exceed them by the growth.
        t_max = job.times[-1]
        ticks = max(1, min(1000 // t_max, 100))
        output = self.folder / "dynsis_results.dat"
        output.unlink(missing_ok=True)
        options = {
            "output": self.folder / "dynsis",
            "edges-file": self.edge_file,
            "edges-format": "redundant",
            "sampler": self.setting,
            "lambda": job.rate / ticks,
            "mu": 1 / ticks,
            "tmax": t_max * ticks + 1,
            "time-scale": "uniform",
            "initial-number": job.infected,
            "n-samples": 1,
            "seed": job.seed,
        }
        command = [self.binary, *(str(x) for k, v in options.items() for x in (f"--{k}", v))]
        seconds, peak = self._watch(command, output, job.limit)
        infected = np.zeros(t_max * ticks + 2)  # it writes no row once the epidemic is dead
        infected[0] = job.infected
        rows = [line.split() for line in output.read_text().splitlines() if "#" not in line]
        for t, prevalence, *_ in rows:
            infected[int(float(t))] = float(prevalence) * self.n_nodes
        infected[-1] = infected[-2]
        events = 2 * np.trapezoid(infected) / ticks + infected[-1]
        return self.result(job, events, seconds, infected[np.array(job.times) * ticks], peak)

    def _watch(self, command: list[Any], output: Path, limit: float) -> tuple[float, int]:
        """Its CPU time from naming its sampler, after loading, to opening its results; its peak."""
        import psutil

        log = self.folder / "dynsis.log"
        environment = {**os.environ, "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
        with log.open("wb") as stream:
            child = subprocess.Popen(command, stdout=stream, stderr=stream, env=environment)
        watched, loaded, ended = psutil.Process(child.pid), None, None
        try:
            while not (state := os.wait4(child.pid, os.WNOHANG))[0]:
                now = sum(watched.cpu_times()[:2])
                if loaded is None:
                    loaded = now if b"Sampler" in log.read_bytes() else None
                elif ended is None and output.exists():
                    ended = now
                elif ended is None and now - loaded > limit:
                    raise TooSlow(f"not finished after {limit:.1f} s")
                time.sleep(0.004)
        except BaseException:
            child.kill()
            child.wait()
            raise
        child.returncode = os.waitstatus_to_exitcode(state[1])
        if child.returncode or not output.exists():
            last = " ".join(log.read_text(errors="replace").split()[-25:])
            raise Failed(f"ended with status {child.returncode}: {last}")
        total = state[2].ru_utime + state[2].ru_stime
        self.load_seconds = total if loaded is None else loaded
        # The clock ticks every 10 ms, so only a run that died at once can take no time.
        return max((ended or total) - self.load_seconds, 0.01), rusage_bytes(state[2])


PEERS: dict[str, type[Simulator]] = {peer.name: peer for peer in (DynSIS, SpreadingCR, EoN)}
