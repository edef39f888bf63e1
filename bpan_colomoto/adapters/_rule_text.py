"""One rule, from text as people type it to a literal.

This is the normalising pass in front of minibn's parser. It settles what each word means and
checks the grammar, so that the parser gets only tokens that it cannot misread.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

from .._errors import LimitError, ModelError, suggestion, warn
from .._support._words import listed
from ..model._circuit import TRUE
from ..model._levels import threshold
from ..model._model import Draft
from .tools._minibn import Parser

MAX_NESTING = 500_000
NAME = r"\w(?:[\w.:/+-]*[\w+-])?"
CONSTANTS = {"0": 0, "1": 1, "false": 0, "true": 1}

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_TOKEN = re.compile(rf"{NAME}|&&|\|\||{_QUOTED}(?::\d+)?|\S")
_SYMBOLS = {"&": "&", "&&": "&", "∧": "&", "|": "|", "||": "|", "∨": "|", "!": "!", "~": "!"}
_SYMBOLS |= {"¬": "!", "(": "(", ")": ")", ",": ","}
_WORDS = {"and": "&", "or": "|", "not": "!"}
_COUNTING = ("sumgt", "sumlt", "sumis")
_FUNCTIONS = ("all", "any", "maj", *_COUNTING)
_TEMPORAL = re.compile(r"\b(?:timeis|timegt|timelt)\s*\(|\w\s*\[", re.IGNORECASE)


def words_of(text: str) -> list[str]:
    return _TOKEN.findall(text)


@dataclass
class _Call:
    """A call of one of BoolNet's functions that is still open, or the rule as a whole."""

    function: str = ""
    #: The literal of each argument, and where its names lie among those of the rule.
    arguments: list[tuple[int, range]] = field(default_factory=list)
    start: int = 0
    tokens: list[Any] = field(default_factory=list)
    brackets: int = 0
    bound: int | None = None


class RuleReader:
    """Reads rules into a draft, whose targets are declared. Any other name becomes an input."""

    def __init__(self, draft: Draft, inputs: Iterable[str] = ()) -> None:
        self._draft = draft
        self._targets = frozenset(draft.levels)
        #: Names that are surely meant as they stand.
        self._meant = set(inputs)
        self._names: list[str] = []
        self._parser = Parser(draft.gates)
        self._place = ""

    def read(self, text: str, place: str, operands: Mapping[str, int] | None = None) -> int:
        """The literal for a rule. ``place`` starts any error.

        ``operands``, where given, has the only names that the rule may use, with their literals.
        """
        self._place, self._names = place, []
        words = words_of(text)
        if "[" in words or "time" in text.lower():
            self._refuse_temporal(re.sub(_QUOTED, "", text))
        calls, depth, wants_operand, skip = [_Call()], 0, True, False
        for word, following in zip(words, [*words[1:], ""]):
            if skip:
                skip = False
                continue
            call, symbol = calls[-1], self._symbol(word)
            if wants_operand != (symbol in (None, "!", "(")):
                wanted = "a name" if wants_operand else "an operator (& or |)"
                self._fail(f'found "{word[:40]}" where {wanted} should be.')
            wants_operand = symbol not in (None, ")")
            if symbol is None and following == "(":
                calls.append(_Call(self._function(word), start=len(self._names)))
                depth, wants_operand, skip = depth + 1, True, True
            elif symbol is None and self._is_bound(call, word, following):
                call.bound = int(word)
            elif symbol is None:
                self._names.append(word)
                call.tokens.append(
                    self._operand(word) if operands is None else self._regulator(word, operands)
                )
            elif symbol in ",)" and not call.brackets:
                depth -= symbol == ")"
                self._end_argument(calls, symbol)
            elif symbol == ",":
                self._fail("found a comma inside brackets that follow no function.")
            else:
                step = (symbol == "(") - (symbol == ")")
                call.brackets, depth = call.brackets + step, depth + step
                call.tokens.append(symbol)
            if depth > MAX_NESTING:
                raise LimitError(f"{place}: brackets nest deeper than {MAX_NESTING:,}, the limit.")
        if wants_operand:
            self._fail(f'the rule ends after "{words[-1]}".' if words else "the rule is empty.")
        if depth:
            self._fail('a "(" is never closed.')
        return self._parser.literal(calls[0].tokens)

    def warn_of_slips(self, name: str) -> None:
        """Once all rules are read, report the undeclared inputs that are most likely slips."""
        draft = self._draft
        targets = {node.casefold(): node for node in draft.targets}
        slips = []
        for node in (node for node in draft.levels if node not in draft.targets):
            if node.casefold() in targets:
                slips.append(f'"{node}" (not "{targets[node.casefold()]}")')
            elif node not in self._meant and _holds_operator(node, draft.levels):
                slips.append(f'"{node}" (one name, and no operation)')
        if slips:
            warn(
                f"{name}: with no rule of its own, each of these is read as an input: "
                f"{listed(slips)}."
            )

    def _fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self._place}: {cause}")

    def _refuse_temporal(self, text: str) -> None:
        if found := _TEMPORAL.search(text):
            self._fail(f'"{found[0]}" is from a temporal BoolNet network. Those are not supported.')

    def _symbol(self, word: str) -> str | None:
        """The operator or bracket that a word stands for; None for a name."""
        if word in _SYMBOLS:
            return _SYMBOLS[word]
        if word in self._targets:
            return None
        if len(word) == 1 and not re.match(r"\w", word):
            self._fail(f'"{word}" is not an operator. Rules use !, & and |.')
        return _WORDS.get(word.lower())

    def _function(self, word: str) -> str:
        if word.lower() not in _FUNCTIONS:
            self._fail(
                f'"{word[:40]}(" lacks an operator before the bracket, or is an unknown function. '
                f"The functions are {', '.join(_FUNCTIONS)}."
            )
        return word.lower()

    @staticmethod
    def _is_bound(call: _Call, word: str, following: str) -> bool:
        last = call.function in _COUNTING and not call.tokens and following == ")"
        return last and word.isdecimal() and len(word) < 10

    def _end_argument(self, calls: list[_Call], symbol: str) -> None:
        call = calls[-1]
        if not call.function:
            self._fail('a ")" closes nothing.' if symbol == ")" else "found a comma in the rule.")
        if call.tokens:
            names = range(call.start, len(self._names))
            call.arguments.append((self._parser.literal(call.tokens), names))
            call.tokens, call.start = [], names.stop
        if symbol == ")":
            calls.pop()
            calls[-1].tokens.append(self._value(call))

    def _value(self, call: _Call) -> int:
        """The literal of one of BoolNet's functions: all, any, or a count of operands."""
        gates = self._draft.gates
        if call.function in ("all", "any"):
            combine = gates.all_of if call.function == "all" else gates.any_of
            return combine(literal for literal, _ in call.arguments)
        arguments = self._counted(call)
        bound = len(arguments) // 2 if call.function == "maj" else call.bound
        if bound is None or not arguments:
            self._fail(f"{call.function} takes some nodes and then a number: sumgt(a, b, c, 1).")
        if call.function == "sumlt" and bound == 0:
            warn(f"{self._place}: as in BoolNet, sumlt(..., 0) holds when no operand does.")
            bound = 1
        most = min(bound + 1, len(arguments))
        if most * len(arguments) > 1_000_000:
            raise LimitError(f"{self._place}: {call.function} has too many arguments to count.")
        reached = gates.count_at_least(arguments, most)[1:]
        more, fewer = threshold(reached, bound + 1), threshold(reached, bound) ^ 1
        if call.function == "sumis":
            return gates.either(more, fewer) ^ 1
        return fewer if call.function == "sumlt" else more

    def _counted(self, call: _Call) -> list[int]:
        """The arguments that BoolNet counts: it drops one that is written as another is."""
        alike = Counter((literal, len(names)) for literal, names in call.arguments)
        distinct = {}
        for literal, names in call.arguments:
            repeats = alike[literal, len(names)] > 1
            spelling = tuple(self._names[names.start : names.stop]) if repeats else len(names)
            distinct[literal, spelling] = literal
        literals = list(distinct.values())
        if call.bound == 1 and literals[-1:] == [TRUE] and self._names[-1] == "1":
            literals.pop()  # the constant operand and the bound after it are alike too
        if len(literals) < len(call.arguments):
            warn(f"{self._place}: as in BoolNet, {call.function} counts a repeated operand once.")
        return literals

    def _regulator(self, word: str, operands: Mapping[str, int]) -> int:
        if word not in operands:
            self._fail(f'"{word[:40]}" is not one of its interactions.{suggestion(word, operands)}')
        return operands[word]

    def _operand(self, word: str) -> int:
        """A constant, a node, or ``node:k`` for "node ≥ k"."""
        levels = self._draft.levels
        if word.lower() in CONSTANTS:
            if word in self._targets:
                self._fail(f'"{word}" is both a node and a constant. Quote or rename the node.')
            return CONSTANTS[word.lower()]
        if word[0] != '"' and word in levels:
            return levels[word][0]
        head, _, level = word.rpartition(":")
        if level.isdecimal() and (head in levels or head.startswith('"')):
            node = self._node(head)
            if len(level) > 3 or not 1 <= int(level) <= len(levels[node]):
                self._fail(f"{word[:40]}: the levels of {node} are 0 to {len(levels[node])}.")
            return levels[node][int(level) - 1]
        return levels[self._node(word)][0]

    def _node(self, word: str) -> str:
        """The node that a word names, declared as an input if it is new."""
        if word[0] == '"':
            try:
                word = json.loads(word)
            except ValueError:
                self._fail(f"{word[:40]} has a bad escape.")
            self._meant.add(word)
        elif word not in self._draft.levels and word not in self._meant:
            if re.fullmatch(r"[\d./+-]+", word):
                self._fail(f'"{word[:40]}" is a number, but the only constants are 0 and 1.')
            for sign, operation in ("-", "a subtraction"), ("+", "a sum"):
                if sign in word and self._targets.issuperset(word.split(sign)):
                    self._fail(f'"{word}" looks like {operation}. Rules use !, & and |.')
            if "//" in word:
                self._fail(f'"{word[:40]}" is no name. A comment starts with #.')
        if word not in self._draft.levels:
            self._draft.declare(word, 1, self._place)
        return word


def _holds_operator(name: str, nodes: Mapping[str, object]) -> bool:
    """Whether a name may be an operation on others, as ``a+b`` and ``a/b`` may."""
    if re.search(r"[^\W_]\+[^\W_]", name):
        return True
    if name.endswith(("+", "-")):
        return name[:-1] in nodes
    return "/" in name and all(part in nodes for part in name.split("/"))
