"""The .cfg files: variables, initial state and outputs. Simulation settings are skipped."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ..._errors import ModelError, suggestion, warn
from ..._support._words import listed
from ...model._circuit import Builder
from .._text import Source
from ._syntax import Program, Token, TokenStream
from ._values import ExpressionEvaluator


class CfgSettings:
    """The settings of some .cfg files, read in order. A later value replaces an earlier one."""

    def __init__(self, sources: Sequence[Source], nodes: Collection[str]) -> None:
        """Read every statement. Warnings wait until the whole model has been read."""
        self.parameters: dict[str, float] = {}
        #: The possible initial levels of each node.
        self.initial_state: dict[str, tuple[int, ...]] = {}
        #: The nodes whose initial probabilities are non-uniform or joint.
        self.non_uniform: set[str] = set()
        self._nodes = nodes
        self._name = listed(source.name for source in sources)
        self._internal: dict[str, bool] = {}
        self._scheduled: dict[str, None] = {}
        #: For each node, the nodes that got their initial levels in the same statement.
        self._joint_groups: dict[str, Collection[str]] = {}
        for source in sources:
            self._tokens = TokenStream(source)
            while self._tokens.next.kind != "end":
                self._statement()
        # This variable only divides a mutant's huge rate. pyMaBoSS leaves it out of a wild type.
        self.parameters.setdefault("$nb_mutable", 1.0)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The nodes that are not internal, if any is."""
        outputs = tuple(node for node in self._nodes if not self._internal.get(node))
        return outputs if len(outputs) < len(self._nodes) else ()

    def warn_of_losses(self) -> None:
        """Report what the files say that a model cannot hold."""
        if self.non_uniform:
            warn(
                f"{self._name}: the initial levels of {listed(sorted(self.non_uniform))} have "
                'uneven or joint probabilities. The stored state "default" keeps only the '
                "possible levels of each node, and makes all their combinations equally likely."
            )
        if self._scheduled:
            warn(
                f"{self._name}: a MaBoSS schedule sets {listed(self._scheduled)} at given times. "
                "Rules cannot express timed events, so the schedule is ignored."
            )
        if unknown_nodes := [name for name in self._internal if name not in self._nodes]:
            warn(
                f"{self._name}: is_internal is set for {listed(unknown_nodes)}, which the model "
                "lacks." + suggestion(unknown_nodes[0], self._nodes)
            )

    def _statement(self) -> None:
        """Read a variable, a joint initial state, or a setting of one node or of the simulation."""
        tokens = self._tokens
        if tokens.next.kind == "parameter":
            name = tokens.take().text
            tokens.expect("=")
            self.parameters[name] = self._number()
        elif tokens.skip("["):
            self._joint_initial_state()
        elif tokens.next.text != ";":
            self._setting()
        tokens.expect(";")

    def _setting(self) -> None:
        """Read ``A.istate = 1`` or ``A.is_internal = 1``, or skip any other setting."""
        tokens = self._tokens
        subject = tokens.name()
        attribute = tokens.name().text.lower() if tokens.skip(".") else ""
        tokens.expect("=")
        if attribute == "istate":
            level = self._number()
            levels = (0, 1) if level < 0 else (int(level > 0),)
            self._set_initial_levels([self._node(subject)], [levels])
        elif attribute == "is_internal":
            self._internal[subject.text] = self._number() != 0
        else:
            if attribute == "schedule":
                self._scheduled[subject.text] = None
            # A second = belongs to the next statement, which a missing ; must not hide.
            while tokens.next.text not in (";", "=", ""):
                tokens.take()

    def _set_initial_levels(self, nodes: Sequence[str], choices: Iterable[tuple[int, ...]]) -> None:
        """Set initial levels. As in pyMaBoSS, this cancels a node's earlier joint initial state."""
        partners: set[str] = set()
        for node in nodes:
            partners.update(self._joint_groups.get(node, ()))
        for partner in partners:
            self.initial_state[partner] = (0, 1)
            self.non_uniform.discard(partner)
            del self._joint_groups[partner]
        self.initial_state.update(zip(nodes, choices))
        self._joint_groups.update(dict.fromkeys(nodes, nodes))

    def _joint_initial_state(self) -> None:
        """Read ``[A, B].istate = 0.3 [0, 1], 0.7 [1, 1]``."""
        tokens = self._tokens
        first = tokens.next
        nodes = [self._node(tokens.name())]
        while tokens.skip(","):
            nodes.append(self._node(tokens.name()))
        for text in "].":
            tokens.expect(text)
        if tokens.name().text.lower() != "istate":
            tokens.fail(first, "a group of nodes can only be given an istate.")
        tokens.expect("=")
        weights: Counter[tuple[int, ...]] = Counter()
        while not weights or tokens.skip(","):
            weight = self._number()
            tokens.expect("[")
            levels = [self._number()]
            while tokens.skip(","):
                levels.append(self._number())
            tokens.expect("]")
            if weight < 0 or len(levels) != len(nodes):
                tokens.fail(first, "each istate needs a probability, and a level for each node.")
            weights[tuple(int(level != 0) for level in levels)] += weight  # type: ignore[assignment]
        possible = {state: weight for state, weight in weights.items() if weight > 0}
        if not possible:
            tokens.fail(first, f"no initial state of {listed(nodes)} has a probability above 0.")
        choices = [tuple(sorted(set(levels))) for levels in zip(*possible)]
        self._set_initial_levels(nodes, choices)
        is_uniform = math.isclose(min(possible.values()), max(possible.values()))
        if not is_uniform or math.prod(map(len, choices)) != len(possible):
            self.non_uniform.update(node for node in nodes if len(self.initial_state[node]) > 1)

    def _node(self, token: Token) -> str:
        if token.text not in self._nodes:
            advice = suggestion(token.text, self._nodes)
            self._tokens.fail(token, f'"{token.text[:60]}" is not a node.{advice}')
        return token.text

    def _number(self) -> float:
        """Read an expression of numbers and earlier variables, and return its value."""
        location = f"{self._tokens.source.location(self._tokens.next.line)}: this value"
        program: Program = self._tokens.expression()
        for token in program:
            is_unset = token.kind == "parameter" and token.text not in self.parameters
            if is_unset or token.kind == "attribute":
                raise ModelError(f"{location} reads {token.text}, which no line above it sets.")
        (number,) = ExpressionEvaluator(Builder(), self.parameters, {}, location).value(program)
        if math.isnan(float(number)):
            raise ModelError(f"{location} is not a number.")
        return float(number)
