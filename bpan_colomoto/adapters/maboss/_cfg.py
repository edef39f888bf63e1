"""The .cfg files: the variables, the start and the nodes to show. The rest concerns a run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ..._errors import ModelError, suggestion, warn
from ..._support._words import listed
from ...model._circuit import Builder
from .._text import Source
from ._syntax import Program, Token, Tokens
from ._values import Evaluator


class Settings:
    """What some .cfg files set, read in order. A later value replaces an earlier one."""

    def __init__(self, sources: Sequence[Source], nodes: Collection[str]) -> None:
        """Read every statement. Warnings wait until the whole model has been read."""
        self.parameters: dict[str, float] = {}
        #: The levels at which each node can start.
        self.start: dict[str, tuple[int, ...]] = {}
        #: The nodes whose chances at the start are uneven or joint.
        self.uneven: set[str] = set()
        self._nodes, self._name = nodes, listed(source.name for source in sources)
        self._internal: dict[str, bool] = {}
        self._scheduled: dict[str, None] = {}
        #: For each node, those that got their start in the same statement.
        self._partners: dict[str, Collection[str]] = {}
        for source in sources:
            self._tokens = Tokens(source)
            while self._tokens.next.kind != "end":
                self._statement()
        # It only shares out a mutant's huge rate, and pyMaBoSS leaves it out of a wild type.
        self.parameters.setdefault("$nb_mutable", 1.0)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The nodes that are not internal, if any is."""
        shown = tuple(node for node in self._nodes if not self._internal.get(node))
        return shown if len(shown) < len(self._nodes) else ()

    def warn_of_losses(self) -> None:
        """Report what the files say that a model cannot hold."""
        if self.uneven:
            warn(
                f"{self._name}: the initial levels of {listed(sorted(self.uneven))} have uneven "
                'or joint probabilities. The stored state "default" keeps only which levels each '
                "can have, and gives all their combinations the same weight."
            )
        if self._scheduled:
            warn(
                f"{self._name}: a schedule sets {listed(self._scheduled)} at given times. "
                "Rules cannot hold that, so it is left out."
            )
        if strays := [name for name in self._internal if name not in self._nodes]:
            warn(
                f"{self._name}: is_internal is set for {listed(strays)}, which the model lacks."
                + suggestion(strays[0], self._nodes)
            )

    def _statement(self) -> None:
        """Read a variable, a joint start, or a setting of one node or of the run."""
        tokens = self._tokens
        if tokens.next.kind == "parameter":
            name = tokens.take().text
            tokens.expect("=")
            self.parameters[name] = self._number()
        elif tokens.skip("["):
            self._group()
        elif tokens.next.text != ";":
            self._setting()
        tokens.expect(";")

    def _setting(self) -> None:
        """``A.istate = 1``, ``A.is_internal = 1``, or one whose value does not matter here."""
        tokens = self._tokens
        subject = tokens.name()
        attribute = tokens.name().text.lower() if tokens.skip(".") else ""
        tokens.expect("=")
        if attribute == "istate":
            level = self._number()
            self._set_start([self._node(subject)], [(0, 1) if level < 0 else (int(level > 0),)])
        elif attribute == "is_internal":
            self._internal[subject.text] = self._number() != 0
        else:
            if attribute == "schedule":
                self._scheduled[subject.text] = None
            # A second = is that of the next statement, which a missing ; must not hide.
            while tokens.next.text not in (";", "=", ""):
                tokens.take()

    def _set_start(self, nodes: Sequence[str], choices: Iterable[tuple[int, ...]]) -> None:
        """As in pyMaBoSS, an earlier joint start of one of them is dropped whole."""
        for partner in {partner for node in nodes for partner in self._partners.get(node, ())}:
            self.start[partner] = (0, 1)
            self.uneven.discard(partner)
            del self._partners[partner]
        self.start.update(zip(nodes, choices))
        self._partners.update(dict.fromkeys(nodes, nodes))

    def _group(self) -> None:
        """``[A, B].istate = 0.3 [0, 1], 0.7 [1, 1]``."""
        tokens, first = self._tokens, self._tokens.next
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
        possible = +weights
        if not possible:
            tokens.fail(first, f"no initial state of {listed(nodes)} has a probability above 0.")
        choices = [tuple(sorted(set(levels))) for levels in zip(*possible)]
        self._set_start(nodes, choices)
        even = math.isclose(min(possible.values()), max(possible.values()))
        if not even or math.prod(map(len, choices)) != len(possible):
            self.uneven.update(node for node in nodes if len(self.start[node]) > 1)

    def _node(self, token: Token) -> str:
        if token.text not in self._nodes:
            advice = suggestion(token.text, self._nodes)
            self._tokens.fail(token, f'"{token.text[:60]}" is not a node.{advice}')
        return token.text

    def _number(self) -> float:
        place = f"{self._tokens.source.location(self._tokens.next.line)}: this value"
        program: Program = self._tokens.expression()
        for token in program:
            if token.kind == "attribute" or (
                token.kind == "parameter" and token.text not in self.parameters
            ):
                raise ModelError(f"{place} reads {token.text}, which no line above it sets.")
        (number,) = Evaluator(Builder(), self.parameters, {}, place).value(program)
        if math.isnan(float(number)):
            raise ModelError(f"{place} is not a number.")
        return float(number)
