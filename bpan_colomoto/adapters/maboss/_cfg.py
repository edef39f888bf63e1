"""A .cfg file: the values of the parameters, and the initial state. The rest concerns a run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection

from ..._errors import ModelError, suggestion, warn
from ..._support._words import listed
from ...model._circuit import Builder
from .._text import Source
from ._syntax import Program, Token, Tokens
from ._values import Evaluator


class Settings:
    """What a .cfg file sets, if there is one."""

    def __init__(self, source: Source | None, nodes: Collection[str]) -> None:
        """Read every statement, and warn of starts that cannot be kept as they are."""
        self.parameters: dict[str, float] = {}
        #: The levels at which each node can start.
        self.start: dict[str, tuple[int, ...]] = {}
        if source is None:
            return
        self._tokens, self._nodes = Tokens(source), nodes
        self._inexact: set[str] = set()
        while self._tokens.next.kind != "end":
            self._statement()
        if self._inexact:
            warn(
                f"{source.name}: the initial levels of {listed(sorted(self._inexact))} have uneven "
                'or joint probabilities. The stored state "default" keeps only which levels each '
                "can have, and gives all their combinations the same weight."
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
            subject = tokens.name()
            attribute = tokens.name().text.lower() if tokens.skip(".") else ""
            tokens.expect("=")
            if attribute == "istate":
                level = self._number()
                self.start[self._node(subject)] = (0, 1) if level < 0 else (int(level > 0),)
                self._inexact.discard(subject.text)
            # A second = is that of the next statement, which a missing ; must not hide.
            while attribute != "istate" and tokens.next.text not in (";", "=", ""):
                tokens.take()
        tokens.expect(";")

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
            if weight < 0 or len(levels) != len(nodes) or not set(levels) <= {0, 1}:
                tokens.fail(first, "each istate needs a probability, and 0 or 1 for each node.")
            weights[tuple(map(int, levels))] += weight  # type: ignore[assignment]
        possible = +weights
        if not possible:
            tokens.fail(first, f"no initial state of {listed(nodes)} has a probability above 0.")
        choices = [tuple(sorted(set(levels))) for levels in zip(*possible)]
        self.start.update(zip(nodes, choices))
        even = math.isclose(min(possible.values()), max(possible.values()))
        self._inexact.difference_update(nodes)
        if not even or math.prod(map(len, choices)) != len(possible):
            self._inexact.update(node for node in nodes if len(self.start[node]) > 1)

    def _node(self, token: Token) -> str:
        if token.text not in self._nodes:
            advice = suggestion(token.text, self._nodes)
            self._tokens.fail(token, f'"{token.text[:60]}" is not a node.{advice}')
        return token.text

    def _number(self) -> float:
        place = f"{self._tokens.source.place(self._tokens.next.line)}: this value"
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
