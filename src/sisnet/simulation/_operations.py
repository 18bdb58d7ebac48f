"""What every kind of process can do, so that one driver serves them all.

Each name here compiles to the function of that name in the process's own module, or else to the
one in `_bins`. A *member* is a node, or in an annealed network a degree class. A *group* indexes
arrays by degree: it is the degree itself, or in an annealed network the class.
"""

from typing import Any

from numba.extending import overload

from .._jit import OPTIONS, Compiled, inline
from . import _annealed, _bins, _flat, _replayed, _rewired, _static, _weighted

_HOME = {
    _static.Static: _static,
    _flat.Flat: _flat,
    _weighted.Weighted: _weighted,
    _rewired.Rewired: _rewired,
    _annealed.Annealed: _annealed,
    _replayed.Replayed: _replayed,
}


def _by_kind(name: str, default: Compiled | None = None) -> Compiled:
    def operation(process: Any, *arguments: Any) -> Any:
        raise TypeError(f"{name} can only be called from compiled code")

    def choose(process: Any, *arguments: Any) -> Compiled:
        chosen = getattr(_HOME[process.instance_class], name, default) or getattr(_bins, name)

        def call(process: Any, *arguments: Any) -> Any:
            return chosen(process, *arguments)

        call.__qualname__ = name
        return call

    options: Any = {"forceinline": True, **OPTIONS}
    overload(operation, jit_options=options)(choose)
    return operation


# advance(process, until): run; True on reaching `until`, False if extinct or out of fuel before.
advance = _by_kind("advance")
# infect(process, member): the member must be susceptible. It is not counted as an event.
infect = _by_kind("infect")
# draw_susceptible(process, among): a member, from those listed or from all if none are.
draw_susceptible = _by_kind("draw_susceptible")
# clear(process): cure everyone. With a new `ledger.wait`, nothing of the last run is left.
clear = _by_kind("clear")
# state_size(process), save(process, state), restore(process, state): the state as 32-bit words,
# of which the first n are the infected members. Only an extinct process can be restored.
state_size = _by_kind("state_size")
save = _by_kind("save")
restore = _by_kind("restore")


@inline
def _resume(process: Any, state: Any, lag: float) -> None:
    restore(process, state)


# resume(process, state, lag): restore a state that was saved so much earlier in the period.
resume = _by_kind("resume", _resume)
# count_infected(process, by_group): add the infected nodes of each group.
count_infected = _by_kind("count_infected")
# count_exposed(process, by_group, aside): add the edges that lead from susceptible nodes of each
# group to infected nodes. Random numbers, if any, come from the generator state `aside`.
count_exposed = _by_kind("count_exposed")
