"""The model: nodes, their levels and their rules."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from .._errors import LimitError, ModelError, UnknownNameError, suggestion
from .._support._hints import hint
from .._support._words import counted, listed
from ..schedules._priorities import Priorities
from ._annotations import NO_ANNOTATION, Annotations
from ._changes import Change, Clamp, ConditionalClamp, Mutant, rewritten
from ._circuit import Builder, Circuit

MAX_NODES = 100_000
MAX_LEVEL = 255


class Levels(dict[str, Any]):
    """A dict, such as from node to level, that cannot be changed, and so can be hashed."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("This mapping cannot be changed. dict(...) makes a copy that can.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self), dict(self)), self.__dict__


def as_list(given: Any) -> list[Any]:
    """List one value or several. A range or an iterator is cut off far past any level."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return [given]
    if getattr(given, "shape", None) == ():
        return [given.item()]  # type: ignore[attr-defined]
    endless = isinstance(given, range) or not isinstance(given, Sized)
    values = [*itertools.islice(given, 100_000 if endless else None)]
    return sorted(values, key=str) if isinstance(given, set | frozenset) else values


class StoredSets(Levels):
    """Priority classes by name. The error for an unknown name suggests the nearest one."""

    def __missing__(self, name: object) -> NoReturn:
        stored = listed(f'"{known}"' for known in self) or "none"
        raise UnknownNameError(
            f'"{name}" is not a stored set of priority classes. The model stores {stored}.'
            + suggestion(name, self)
        )


def _rebuilt(kind: type[Levels], items: dict[str, Any]) -> Levels:
    """Unpickle an immutable mapping."""
    levels = kind.__new__(kind)
    dict.update(levels, items)
    return levels


class Rate(NamedTuple):
    """A rate of MaBoSS: value i where output i of ``conditions`` holds, and else the last value."""

    values: tuple[float, ...]
    #: The nodes that ``conditions`` reads.
    regulators: tuple[str, ...] = ()
    conditions: Circuit = Circuit(0, (), ())


#: A plain default, unlike a factory, also serves a pickled model that lacks the field.
_NO_ANNOTATIONS: Any = Levels()


@dataclass(frozen=True)
class Model:
    """A network as plain data. Users see it through ``Network``, which documents it."""

    nodes: tuple[str, ...]
    max_levels: Mapping[str, int]
    # From the thresholds of every node's level to the thresholds of every node's target.
    circuit: Circuit
    stepwise: bool = True
    fixed: Mapping[str, int] = field(default_factory=Levels)
    initial_levels: Mapping[str, int] = field(default_factory=Levels)
    initial_states: Mapping[str, Mapping[str, tuple[int, ...]]] = field(default_factory=Levels)
    perturbations: Mapping[str, Mutant] = field(default_factory=Levels)
    priorities: Mapping[str, Priorities] = field(default_factory=StoredSets)
    rates: Mapping[str, tuple[float, float]] = field(default_factory=Levels)
    # The rates up and down of the nodes that ``rates`` leaves out because they depend on the state.
    varying_rates: Mapping[str, tuple[Rate, Rate]] = field(default_factory=Levels)
    outputs: tuple[str, ...] = ()
    # The nodes to which the file gave uneven or joint chances, which the state "default" lacks.
    uneven_starts: tuple[str, ...] = ()
    # Models that differ only in their annotations are equal.
    annotations: Annotations = field(default=_NO_ANNOTATIONS, compare=False, repr=False)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes that keep their value and are not fixed."""
        outputs = self.circuit.outputs
        return tuple(
            node
            for node, span in self.spans.items()
            if node not in self.fixed and all(outputs[i] == 2 * (i + 1) for i in span)
        )

    @property
    def is_boolean(self) -> bool:
        """Whether every node has just the levels 0 and 1."""
        return self.circuit.inputs == len(self.nodes)

    @property
    def main_state(self) -> str | None:
        """The name of the model's usual initial state: "default", or the only stored state."""
        if "default" in self.initial_states:
            return "default"
        return next(iter(self.initial_states)) if len(self.initial_states) == 1 else None

    @property
    def distinct_rates(self) -> list[float]:
        """The constant rates above 0, ascending."""
        return sorted({rate for up_and_down in self.rates.values() for rate in up_and_down if rate})

    def fix(self, levels: Mapping[str, Any] | str) -> Model:
        """Apply levels and ranges, or a stored mutant. Levels alone keep the same ``circuit``."""
        fixed = dict(self.fixed)
        rewrites: list[Change] = []
        for change in self.changes_of(levels):
            if isinstance(change, ConditionalClamp) and change.node in fixed:
                level = fixed.pop(change.node)
                rewrites += [Clamp(change.node, level, level), change]
            elif not isinstance(change, Clamp):
                rewrites.append(change)
            elif change.low == change.high or change.node in fixed:
                fixed[change.node] = min(max(fixed.get(change.node, 0), change.low), change.high)
            elif change.high - change.low < self.max_levels[change.node]:
                rewrites.append(change)
        circuit = rewritten(self.circuit, self.spans, rewrites) if rewrites else self.circuit
        return replace(self, circuit=circuit, fixed=Levels(fixed))

    def changes_of(self, levels: Mapping[str, Any] | str) -> tuple[Change, ...]:
        """Check the argument of ``fix``, and list its changes."""
        return self._stored(levels) if isinstance(levels, str) else tuple(self._clamps(levels))

    def _stored(self, name: str) -> tuple[Change, ...]:
        if name not in self.perturbations:
            stored = listed(f'"{known}"' for known in self.perturbations) or "none"
            advice = suggestion(name, self.perturbations)
            if name in self.max_levels:
                example = hint(f"{{{name!r}: 0}}", f"{name}=0")
                advice = f" To fix that node, give its level, as in {example}."
            raise ModelError(f'"{name}" is not a stored mutant. The model stores {stored}.{advice}')
        changes, fault = self.perturbations[name]
        if fault:
            raise ModelError(f'The stored mutant "{name}" cannot be applied: {fault}')
        return changes

    def _clamps(self, levels: Mapping[str, Any]) -> Iterator[Clamp]:
        if not hasattr(levels, "items"):
            raise ModelError(
                f"fix must map nodes to levels, or name one stored mutant, but is {levels!r}."
            )
        for node, given in levels.items():
            self.check_node(node, "fix")
            values = as_list(given) if isinstance(given, tuple | list | range) else [given]
            ends = [self.checked({node: level}, "fix")[node] for level in values]
            consecutive = bool(ends) and ends == list(range(ends[0], ends[-1] + 1))
            if not consecutive and not (len(ends) == 2 and ends[0] <= ends[1]):
                raise ModelError(f"fix gives {node} {given!r}, but a range is (lowest, highest).")
            yield Clamp(node, ends[0], ends[-1])

    def storing(
        self,
        states: Mapping[str, Mapping[str, tuple[int, ...]]],
        mutants: Mapping[str, Mutant] | None = None,
        priorities: Mapping[str, Priorities] | None = None,
    ) -> Model:
        """This model with the named states, mutants and priority classes of its file."""
        index_of = {node: i for i, node in enumerate(self.nodes)}
        ordered = {
            name: Levels(sorted(state.items(), key=lambda item: index_of[item[0]]))
            for name, state in states.items()
        }
        return replace(
            self,
            initial_states=Levels(ordered),
            perturbations=Levels(mutants or {}),
            priorities=StoredSets(priorities or {}),
        )

    def annotated(self, annotations: Annotations) -> Model:
        """This model with more annotations. Empty ones are left out."""
        kept = {subject: item for subject, item in annotations.items() if item != NO_ANNOTATION}
        return replace(self, annotations={**self.annotations, **kept})

    def stored(self) -> list[tuple[str, Collection[str]]]:
        """Each kind of thing that the file stores by name: its count in words, and the names."""
        kinds: dict[tuple[str, str], Collection[str]] = {
            ("state", "states"): self.initial_states,
            ("mutant", "mutants"): self.perturbations,
            ("set of priority classes", "sets of priority classes"): self.priorities,
            ("output", "outputs"): self.outputs,
        }
        return [(counted(len(names), *nouns), names) for nouns, names in kinds.items() if names]

    @cached_property
    def spans(self) -> dict[str, range]:
        """Where each node's thresholds lie among the circuit's inputs, and among its outputs."""
        ends = itertools.accumulate(self.max_levels[node] for node in self.nodes)
        return {n: range(end - self.max_levels[n], end) for n, end in zip(self.nodes, ends)}

    def check_node(self, name: object, what: str) -> None:
        """Refuse a name that is not a node. ``what`` is the argument that holds the name."""
        if not isinstance(name, str) or name not in self.max_levels:
            advice = suggestion(name, self.nodes)
            raise ModelError(f'{what} names "{name}", which is not a node.{advice}')

    def checked(self, levels: Mapping[str, Any], what: str) -> dict[str, int]:
        """A mapping that the user gave, with its names and its levels checked."""
        if not hasattr(levels, "items"):
            raise ModelError(f"{what} must map nodes to levels, but is {levels!r}.")
        for node, level in levels.items():
            self.check_node(node, what)
            top = self.max_levels[node]
            scalar = isinstance(level, numbers.Real) or getattr(level, "shape", None) == ()
            if not scalar or level not in range(top + 1):
                raise ModelError(
                    f"{what} gives {node} the level {level!r}; its levels are 0 to {top}."
                )
        return {node: int(level) for node, level in levels.items()}


class Draft:
    """A network under construction: declare nodes, build targets in ``gates``, and finish."""

    def __init__(self) -> None:
        self.gates = Builder()
        #: The thresholds of each node's level.
        self.levels: dict[str, list[int]] = {}
        #: The thresholds of each node's target. A node left out is an input.
        self.targets: dict[str, list[int]] = {}

    def declare(self, node: str, top: int = 1, location: str = "The model") -> list[int]:
        """Add a node with the levels 0 to ``top``, and return its thresholds."""
        if len(self.levels) >= MAX_NODES:
            raise LimitError(f"{location}: there are more than {MAX_NODES:,} nodes, the limit.")
        if top > MAX_LEVEL:
            raise LimitError(
                f"{location}: {node} has levels up to {top}; the limit is {MAX_LEVEL}."
            )
        if not node.strip() or not node.isprintable():
            raise ModelError(f"{location}: the name {node!r} is blank, or has control characters.")
        self.levels[node] = self.gates.variables(top)
        return self.levels[node]

    def set_by_level(self, node: str, conditions: Iterable[tuple[int, int]]) -> None:
        """Make the target the highest level whose condition holds, and 0 when none does."""
        pairs = list(conditions)
        self.targets[node] = [
            self.gates.any_of(holds for level, holds in pairs if level >= k)
            for k in range(1, len(self.levels[node]) + 1)
        ]

    def finish(self, stepwise: bool = True, initial: Mapping[str, int] | None = None) -> Model:
        """The network, with its nodes in the order of their declaration."""
        if not self.levels:
            raise ModelError("The model has no nodes.")
        inputs = [bit for level in self.levels.values() for bit in level]
        outputs = []
        for node, level in self.levels.items():
            outputs += self.targets.get(node, level)
        return Model(
            tuple(self.levels),
            Levels({node: len(level) for node, level in self.levels.items()}),
            self.gates.freeze(inputs, outputs),
            stepwise,
            initial_levels=Levels(initial or {}),
        )
