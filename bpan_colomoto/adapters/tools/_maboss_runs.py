"""Where MaBoSS's runs are at one time, and what can still change in them.

MaBoSS seeds each run by its number. So with one seed, a longer simulation continues the same
runs, and a run that has ended adds no noise to a comparison of two times.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model._circuit import Circuit
from ...model._percolation import flags_of, lanes_of
from ...model._trap_spaces import sustained_lanes
from ..maboss._input import SAMPLES, MabossInput
from ..maboss._writer import bnd_text, cfg_text
from ._imports import import_quietly

#: Two counts differ when they are this many standard errors apart.
_ERRORS = 4


class Job(NamedTuple):
    """A simulation up to a time. ``circuit`` has its rules, in the order of its nodes."""

    given: MabossInput
    circuit: Circuit
    seed: int
    time: float


class Snapshot(NamedTuple):
    """The runs at one time. One is *undecided* if an output can change in its trap space."""

    time: float
    #: How many runs have each level of the outputs; and how many undecided runs do.
    ends: Counter[tuple[int, ...]]
    undecided_ends: Counter[tuple[int, ...]]
    #: The state of each undecided run, as a row.
    undecided: NDArray[np.uint8]
    #: For each node, in how many undecided runs it can change. No count ever rises.
    can_change: list[int]

    def undecided_counts(self, ends: list[tuple[int, ...]]) -> NDArray[np.float64]:
        """Count the undecided runs that have each node on, and then those with each of ``ends``."""
        by_end = [self.undecided_ends[end] for end in ends]
        return np.array([*self.undecided.sum(axis=0), *by_end], float)

    def agrees_with(self, earlier: Snapshot) -> bool:
        """Whether no run has entered a smaller trap space, and no share has moved beyond noise.

        The shares of all nodes count, since a change may be on its way to the outputs.
        """
        if self.can_change != earlier.can_change:
            return False
        ends = list(self.undecided_ends | earlier.undecided_ends)
        old = earlier.undecided_counts(ends)
        new = self.undecided_counts(ends)
        variance = (old + new) * (1 - (old + new) / (2 * len(self.undecided)))
        return bool(np.all((new - old) ** 2 <= _ERRORS**2 * variance))


def snapshot(job: Job) -> Iterator[Snapshot]:
    """The one item of a worker's stream."""
    states = _final_states(job)
    names = list(job.given.nodes)
    outputs = [names.index(name) for name in job.given.outputs]
    can_change = _trap_spaces(job.circuit, states)
    undecided = can_change[:, outputs].any(axis=1)
    yield Snapshot(
        job.time,
        Counter(map(tuple, states[:, outputs].tolist())),
        Counter(map(tuple, states[undecided][:, outputs].tolist())),
        states[undecided],
        can_change[undecided].sum(axis=0).tolist(),
    )


def _final_states(job: Job) -> NDArray[np.uint8]:
    """The whole state of each run, as a row."""
    index_of = {name: i for i, name in enumerate(job.given.nodes)}
    width = next(width for width in (64, 128, 256, 512, 1024) if len(index_of) <= width)
    cmaboss = import_quietly("cmaboss" if width == 64 else f"cmaboss_{width}n")
    # Seeds that are closer than the number of runs would share some of them.
    seed = job.seed * SAMPLES % (2**31 - SAMPLES)
    settings = {"max_time": job.time, "sample_count": SAMPLES, "seed_pseudorandom": seed}
    cfg = cfg_text(job.given._replace(outputs=[]), settings | {"use_physrandgen": 0})
    result = cmaboss.MaBoSSSim(network_str=bnd_text(job.given), config_str=cfg).run(True)
    (shares,), _, labels = result.get_last_probtraj()[:3]
    states = np.zeros((len(labels), len(index_of)), np.uint8)
    for state, label in zip(states, labels):
        state[[index_of[name] for name in label.split(" -- ") if name != "<nil>"]] = 1
    return np.repeat(states, np.rint(shares * SAMPLES).astype(int), axis=0)


def _trap_spaces(circuit: Circuit, states: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """For each state, the nodes that are free in a trap space around it."""
    known = [lanes_of(column == value) for column in states.T for value in (1, 0)]
    kept = sustained_lanes(circuit, known, [0] * circuit.inputs, (1 << len(states)) - 1)
    return ~np.array([flags_of(on | off, len(states)) for on, off in zip(kept[::2], kept[1::2])]).T
