"""One function at three sizes: its live run, its stored run, and where its work is done."""

import importlib
import inspect
import math
import os
import pkgutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _files, _validate
from . import experiments, output, project, stored

SCALES = ("quick", "full", "paper")

Function = Callable[..., Mapping[str, Any]]
Parameters = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Run:
    """An experiment's result at one scale. ``run["x"]`` is what it returned under "x"."""

    scale: str
    size: str
    parameters: Parameters
    data: dict[str, Any]
    is_stored: bool = False

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    @property
    def label(self) -> str:
        """The size and the origin, for a legend or a caption."""
        return f"{self.size} ({'stored' if self.is_stored else 'live'})"

    def __repr__(self) -> str:
        return f"Run({self.label}: {', '.join(self.data)})"


@dataclass(frozen=True)
class Results:
    """The live run and the stored one, if there is one. Iterating gives those that exist."""

    live: Run
    stored: Run | None

    def __iter__(self) -> Iterator[Run]:
        return iter([self.live] if self.stored is None else [self.live, self.stored])

    @property
    def best(self) -> Run:
        """The run at the larger scale: the one that the prose quotes and the checks judge."""
        return max(self, key=lambda run: SCALES.index(run.scale))

    @property
    def label(self) -> str:
        """The sizes of both runs, for a caption."""
        return " and ".join(run.label for run in self)


@contextmanager
def _compute(scale: str) -> Iterator[dict[str, Any]]:
    """The keywords that tell the library's many-run functions where to work."""
    keywords: dict[str, Any] = {}
    if scale != "quick":
        in_checkout = (project.ROOT / "book").is_dir()
        keywords["cache"] = (project.ROOT if in_checkout else Path.cwd()) / "_build" / "cache"
    if address := os.environ.get("SISNET_SCHEDULER"):
        from distributed import Client

        with Client(address) as client:
            yield {**keywords, "executor": client}
    else:
        yield {**keywords, "workers": int(os.environ.get("SISNET_WORKERS") or project.cores())}


@dataclass(frozen=True)
class Experiment:
    """A function with its table of sizes. Made by `experiment`."""

    function: Function
    sizes: Mapping[str, tuple[Any, Any, Any]]
    label: str
    cost: Callable[[Parameters], float]

    @property
    def name(self) -> str:
        """Such as "foundations.peaks": the module under `experiments`, and the function."""
        module = self.function.__module__.removeprefix(f"{experiments.__name__}.")
        return f"{module}.{self.function.__name__}"

    @property
    def path(self) -> Path:
        """The file of the stored result."""
        return project.ROOT / "book" / "data" / f"{self.name.replace('.', '/')}.json"

    @property
    def command(self) -> str:
        """The command that makes the stored result."""
        return f"make store RESULT={self.name}"

    def parameters(self, scale: str) -> Parameters:
        """The function's defaults, the seed among them, and the table's column for `scale`."""
        column = SCALES.index(_validate.choice("scale", scale, SCALES))
        arguments = inspect.signature(self.function).parameters.values()
        defaults = {a.name: a.default for a in arguments if a.default is not a.empty}
        return defaults | {name: row[column] for name, row in self.sizes.items()}

    def size(self, scale: str) -> str:
        """The size at `scale`, in words."""
        return self.label.format_map(
            {name: output.number(value) for name, value in self.parameters(scale).items()}
        )

    def table(self) -> None:
        """Show the table of sizes."""
        rows = [
            [f"`{name}`", *("–" if x is None else output.number(x, digits=4) for x in row)]
            for name, row in self.sizes.items()
        ]
        output.table(["size", *SCALES], rows)

    def run(self, scale: str) -> Results:
        """Run at `scale`, and load the stored result unless that is the same run."""
        kept = None if scale == "full" else self.load()
        if scale == "paper":
            print(f"{self.name}: about {self.core_hours(scale):.2g} core-hours", flush=True)
        return Results(self._result(scale, self._execute(scale)), kept)

    def core_hours(self, scale: str) -> float:
        """The CPU time of the quick run, scaled by `cost`."""
        for _ in range(2):  # the first pass loads or compiles the kernels
            start = time.process_time()
            self._call("quick", {"workers": 1})
        ratio = self.cost(self.parameters(scale)) / self.cost(self.parameters("quick"))
        return (time.process_time() - start) * ratio / 3600

    def store(self) -> None:
        """Run at the full scale and write the result. An interrupted run resumes."""
        self._write(self._execute("full"))

    def _write(self, data: dict[str, Any]) -> None:
        record = {"command": self.command, "parameters": self._signature(), "data": data}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        _files.replace(self.path, _files.pack(record, inline=math.inf))  # all text, for git

    def load(self) -> Run | None:
        """The stored result, or None. One that the table no longer describes is an error."""
        if not self.path.exists():
            return None
        try:
            record = _files.read(self.path)
            old, data = dict(record["parameters"]), record["data"]
        except _files.Unreadable as error:
            raise project.BookError(f"{error}: run `{self.command}`") from error
        except (ValueError, LookupError, TypeError) as error:
            raise project.BookError(
                f"{self.path} is no stored run: run `{self.command}`"
            ) from error
        if old != (new := self._signature()):
            changes = ", ".join(
                f"{key} = {old.get(key)} (now {new.get(key)})"
                for key in old | new
                if old.get(key) != new.get(key)
            )
            raise project.BookError(f"{self.path} was run with {changes}: run `{self.command}`")
        return self._result("full", data, is_stored=True)

    def _signature(self) -> Parameters:
        return stored.encode(self.parameters("full"), digits=12)

    def _call(self, scale: str, compute: dict[str, Any]) -> Mapping[str, Any]:
        wanted = "compute" in inspect.signature(self.function).parameters
        return self.function(**self.parameters(scale), **({"compute": compute} if wanted else {}))

    def _execute(self, scale: str) -> Any:
        with _compute(scale) as compute:
            return stored.decode(stored.encode(self._call(scale, compute)))

    def _result(self, scale: str, data: dict[str, Any], is_stored: bool = False) -> Run:
        return Run(scale, self.size(scale), self.parameters(scale), data, is_stored)


def experiment(
    label: str, *, cost: Callable[[Parameters], float], **sizes: tuple[Any, Any, Any]
) -> Callable[[Function], Experiment]:
    """Give a function its table of sizes: one keyword a row, as (quick, full, paper).

    Parameters
    ----------
    label
        The size in words, with parameters in braces: "N = {n}".
    cost
        Takes the dict of parameters, and is proportional to the CPU time.
    **sizes
        The arguments that change with the scale. The others have defaults, but for `compute`,
        which receives the keywords to pass on to the library's many-run functions.
    """
    for name, row in sizes.items():
        if not isinstance(row, tuple) or len(row) != len(SCALES):
            raise ValueError(f"{name} must be a tuple (quick, full, paper), not {row!r}")

    def decorate(function: Function) -> Experiment:
        made = Experiment(function, sizes, label, cost)
        if "seed" not in made.parameters("full"):
            raise ValueError(f"{made.name} needs an argument `seed` with a default")
        return made

    return decorate


def find(prefix: str = "") -> list[Experiment]:
    """The experiments that `prefix` names: all, a part's, a module's, or one."""
    found: dict[str, Experiment] = {}
    for part in pkgutil.iter_modules(experiments.__path__):
        if prefix and part.name != prefix.partition(".")[0]:
            continue
        module = importlib.import_module(f"{experiments.__name__}.{part.name}")
        inner = pkgutil.walk_packages(getattr(module, "__path__", []), f"{module.__name__}.")
        for each in [module, *(importlib.import_module(info.name) for info in inner)]:
            found |= {x.name: x for x in vars(each).values() if isinstance(x, Experiment)}
    chosen = [x for name, x in found.items() if not prefix or f"{name}.".startswith(f"{prefix}.")]
    if not chosen:
        raise project.BookError(f"no experiment is called {prefix!r}")
    return chosen
