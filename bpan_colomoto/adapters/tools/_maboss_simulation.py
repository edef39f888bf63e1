"""A ``maboss.Simulation`` that needs no MaBoSS program. Importing this module imports maboss."""

from __future__ import annotations

import shutil
from typing import Any

from ..maboss._input import SAMPLES, MabossInput
from ._imports import import_quietly

_maboss = import_quietly("maboss")


class Simulation(_maboss.Simulation):  # type: ignore[misc,name-defined]
    """maboss calls its program to make, copy or run a simulation. This falls back on cmaboss."""

    def check(self, command: str | None = None) -> list[str]:
        return list(super().check(command)) if self._has_program(command) else []

    def run(self, command: str | None = None, *more: Any, **options: Any) -> Any:
        if len(more) < 4:  # the next is cmaboss
            options.setdefault("cmaboss", not self._has_program(command))
        return super().run(command, *more, **options)

    def copy(self) -> Simulation:
        twin = type(self)(
            self.network.copy(), self.param, None, [*self.mutations], {**self.mutationTypes}
        )
        twin.palette = dict(self.palette)
        twin.refstate = dict(self.refstate)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """maboss's networks can be pickled but not unpickled, so this one goes in parts."""
        return vars(self) | {"network": (list(self.network.values()), vars(self.network))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        nodes, attributes = state["network"]
        self.__dict__.update(state, network=_maboss.Network(nodes))
        self.network.__dict__.update(attributes)

    def _has_program(self, command: str | None) -> bool:
        return shutil.which(command or self.get_maboss_cmd()) is not None


def simulation(given: MabossInput) -> Simulation:
    """pyMaBoSS's object, with each constant rate as a variable that users can change."""
    nodes = given.nodes.items()
    network = _maboss.Network([_maboss.Node(n, o.logic, o.rate_up, o.rate_down) for n, o in nodes])
    for names, chances in given.starts.items():
        if len(names) == 1:
            network.set_istate(names[0], [chances.get((level,), 0) for level in (0, 1)])
        else:
            network.set_istate(list(names), chances)
    network.set_output(given.outputs)
    rates = {name: rate for _, node in nodes for name, rate in node.variables.items()}
    timing = {"max_time": given.duration, "time_tick": given.duration / 100}
    # The default list and dict of mutations would be shared by all simulations.
    return Simulation(network, rates | timing | {"sample_count": SAMPLES}, None, [], {})
