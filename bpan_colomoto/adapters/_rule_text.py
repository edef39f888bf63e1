"""Reading one rule, as people type it, into a literal of a circuit.

This is the normalising pass in front of minibn's parser. It settles what each word means and
checks the grammar, so that the parser gets only tokens that it cannot misread.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby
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
_OPERATOR_WORDS = {"and": "&", "or": "|", "not": "!"}
_COUNTING_FUNCTIONS = ("sumgt", "sumlt", "sumis")
_FUNCTIONS = ("all", "any", "maj", *_COUNTING_FUNCTIONS)
_TEMPORAL = re.compile(r"\b(?:timeis|timegt|timelt)\s*\(|\w\s*\[", re.IGNORECASE)


def words_of(text: str) -> list[str]:
    """Split a rule into its names, operators and brackets."""
    return _TOKEN.findall(text)


@dataclass
class _OpenCall:
    """A call of one of BoolNet's functions that is not closed yet, or the rule as a whole."""

    function: str = ""
    #: The literal of each finished argument, and the indices of its names among those of the rule.
    arguments: list[tuple[int, range]] = field(default_factory=list)
    #: The index of the first name of the current argument.
    first_name: int = 0
    #: The operators and the literals of the current argument.
    tokens: list[Any] = field(default_factory=list)
    open_brackets: int = 0
    #: The number that a counting function compares with.
    bound: int | None = None


class RuleReader:
    """A reader of rules into a draft whose targets are declared. Other names become inputs.

    With ``xor``, rules may have the operator ``^``, which binds between ``&`` and ``|``.
    """

    def __init__(self, draft: Draft, inputs: Iterable[str] = (), xor: bool = False) -> None:
        self._draft = draft
        self._symbols = _SYMBOLS | {"^": "^"} if xor else _SYMBOLS
        self._targets = frozenset(draft.levels)
        #: Names that were listed or quoted, and so are not typing errors.
        self._explicit_names = set(inputs)
        self._parser = Parser(draft.gates)
        #: The names of the current rule, in order.
        self._names: list[str] = []
        self._location = ""

    def read(self, text: str, location: str, operands: Mapping[str, int] | None = None) -> int:
        """Return the literal of a rule. Error messages start with ``location``.

        ``operands``, where given, has the only names that the rule may use, with their literals.
        """
        self._location = location
        self._names = []
        words = words_of(text)
        if "[" in words or "time" in text.lower():
            self._refuse_temporal(re.sub(_QUOTED, "", text))
        calls = [_OpenCall()]
        depth = 0
        expects_operand = True
        word_pairs = zip(words, [*words[1:], ""])
        for word, next_word in word_pairs:
            call = calls[-1]
            symbol = self._symbol(word)
            if expects_operand != (symbol in (None, "!", "(")):
                expected = "a name" if expects_operand else "an operator (& or |)"
                self._fail(f'found "{word[:40]}" where {expected} should be.')
            expects_operand = symbol not in (None, ")")
            if symbol is None and next_word == "(":
                calls.append(_OpenCall(self._function(word), first_name=len(self._names)))
                next(word_pairs)  # the bracket belongs to the call
                depth += 1
                expects_operand = True
            elif symbol is None:
                self._add_operand(call, word, next_word, operands)
            elif symbol == "(":
                depth += 1
                call.open_brackets += 1
                call.tokens.append(symbol)
            elif symbol == ")":
                depth -= 1
                self._close_bracket(calls)
            elif symbol == ",":
                self._next_argument(call)
            else:
                call.tokens.append(symbol)
            if depth > MAX_NESTING:
                raise LimitError(
                    f"{location}: brackets nest deeper than {MAX_NESTING:,}, the limit."
                )
        if expects_operand:
            self._fail(f'the rule ends after "{words[-1]}".' if words else "the rule is empty.")
        if depth:
            self._fail('a "(" is never closed.')
        return self._literal(calls[0].tokens)

    def warn_of_likely_typos(self, file_name: str) -> None:
        """Once all rules are read, warn of undeclared inputs that are probably typing errors."""
        draft = self._draft
        targets = {node.casefold(): node for node in draft.targets}
        inputs = [node for node in draft.levels if node not in draft.targets]
        suspects = []
        for node in inputs:
            if node.casefold() in targets:
                suspects.append(f'"{node}" (not "{targets[node.casefold()]}")')
            elif node not in self._explicit_names and _looks_like_operation(node, draft.levels):
                suspects.append(f'"{node}" (one name, and no operation)')
        if suspects:
            warn(
                f"{file_name}: each of these names has no rule, so it is read as an input: "
                f"{listed(suspects)}."
            )

    def _literal(self, tokens: list[Any]) -> int:
        """Return the literal of well-formed tokens. minibn's parser does all but ``^``."""
        if "^" not in self._symbols or "^" not in tokens:
            return self._parser.literal(tokens)
        groups: list[list[Any]] = [[]]
        for token in tokens:
            if token == "(":
                groups.append([])
            elif token == ")":
                inner = self._unbracketed_literal(groups.pop())
                groups[-1].append(inner)
            else:
                groups[-1].append(token)
        return self._unbracketed_literal(groups[0])

    def _unbracketed_literal(self, tokens: list[Any]) -> int:
        gates = self._draft.gates
        return gates.any_of(
            reduce(gates.differ, map(self._parser.literal, _split_at("^", term)))
            for term in _split_at("|", tokens)
        )

    def _fail(self, cause: str) -> NoReturn:
        raise ModelError(f"{self._location}: {cause}")

    def _refuse_temporal(self, text: str) -> None:
        if match := _TEMPORAL.search(text):
            self._fail(f'"{match[0]}" is from a temporal BoolNet network. Those are not supported.')

    def _symbol(self, word: str) -> str | None:
        """Return the operator or the bracket that a word stands for, or None for a name."""
        if word in self._symbols:
            return self._symbols[word]
        if word in self._targets:
            return None
        if len(word) == 1 and not re.match(r"\w", word):
            self._fail(f'"{word}" is not an operator. Rules use !, & and |.')
        return _OPERATOR_WORDS.get(word.lower())

    def _function(self, word: str) -> str:
        if word.lower() not in _FUNCTIONS:
            self._fail(
                f'"{word[:40]}(" lacks an operator before the bracket, or is an unknown function. '
                f"The functions are {', '.join(_FUNCTIONS)}."
            )
        return word.lower()

    def _add_operand(
        self, call: _OpenCall, word: str, next_word: str, operands: Mapping[str, int] | None
    ) -> None:
        """Add a name or a constant to a call. A counting function ends with its bound instead."""
        ends_count = call.function in _COUNTING_FUNCTIONS and not call.tokens and next_word == ")"
        if ends_count and word.isdecimal() and len(word) < 10:
            call.bound = int(word)
            return
        self._names.append(word)
        if operands is None:
            call.tokens.append(self._operand(word))
        elif word in operands:
            call.tokens.append(operands[word])
        else:
            self._fail(f'"{word[:40]}" is not one of its interactions.{suggestion(word, operands)}')

    def _close_bracket(self, calls: list[_OpenCall]) -> None:
        """Close the innermost plain bracket, or else the innermost call."""
        call = calls[-1]
        if call.open_brackets:
            call.open_brackets -= 1
            call.tokens.append(")")
            return
        if not call.function:
            self._fail('a ")" has no matching "(".')
        self._end_argument(call)
        calls.pop()
        calls[-1].tokens.append(self._call_literal(call))

    def _next_argument(self, call: _OpenCall) -> None:
        """Read a comma, which only the arguments of a function may have between them."""
        if call.open_brackets:
            self._fail("found a comma inside brackets that follow no function.")
        if not call.function:
            self._fail("found a comma in the rule.")
        self._end_argument(call)

    def _end_argument(self, call: _OpenCall) -> None:
        if call.tokens:
            name_indices = range(call.first_name, len(self._names))
            call.arguments.append((self._literal(call.tokens), name_indices))
            call.tokens = []
            call.first_name = name_indices.stop

    def _call_literal(self, call: _OpenCall) -> int:
        """Return the literal of one of BoolNet's functions: all, any, or a count of operands."""
        gates = self._draft.gates
        if call.function in ("all", "any"):
            combine = gates.all_of if call.function == "all" else gates.any_of
            return combine(literal for literal, _ in call.arguments)
        arguments = self._distinct_arguments(call)
        bound = len(arguments) // 2 if call.function == "maj" else call.bound
        if bound is None or not arguments:
            self._fail(f"{call.function} takes some nodes and then a number: sumgt(a, b, c, 1).")
        if call.function == "sumlt" and bound == 0:
            warn(f"{self._location}: as in BoolNet, sumlt(..., 0) holds when no operand does.")
            bound = 1
        highest_count = min(bound + 1, len(arguments))
        if highest_count * len(arguments) > 1_000_000:
            raise LimitError(f"{self._location}: {call.function} has too many arguments to count.")
        count_thresholds = gates.count_at_least(arguments, highest_count)[1:]
        above_bound = threshold(count_thresholds, bound + 1)
        below_bound = threshold(count_thresholds, bound) ^ 1
        if call.function == "sumis":
            return gates.either(above_bound, below_bound) ^ 1
        return below_bound if call.function == "sumlt" else above_bound

    def _distinct_arguments(self, call: _OpenCall) -> list[int]:
        """Return the arguments that BoolNet counts. It drops one that is spelt like another."""
        occurrences = Counter((literal, len(indices)) for literal, indices in call.arguments)
        distinct: dict[tuple[int, object], int] = {}
        for literal, indices in call.arguments:
            if occurrences[literal, len(indices)] > 1:
                distinct[literal, tuple(self._names[indices.start : indices.stop])] = literal
            else:  # copying the names of every argument would be quadratic in nested calls
                distinct[literal, len(indices)] = literal
        literals = list(distinct.values())
        if call.bound == 1 and literals[-1:] == [TRUE] and self._names[-1] == "1":
            literals.pop()  # the constant operand and the bound after it are spelt alike too
        if len(literals) < len(call.arguments):
            warn(
                f"{self._location}: as in BoolNet, {call.function} counts a repeated operand once."
            )
        return literals

    def _operand(self, word: str) -> int:
        """Return the literal of a constant, of a node, or of ``node:k``, which means node ≥ k."""
        levels = self._draft.levels
        if word.lower() in CONSTANTS:
            if word in self._targets:
                self._fail(f'"{word}" is both a node and a constant. Quote or rename the node.')
            return CONSTANTS[word.lower()]
        if word[0] != '"' and word in levels:
            return levels[word][0]
        name, _, level = word.rpartition(":")
        if level.isdecimal() and (name in levels or name.startswith('"')):
            node = self._node(name)
            if len(level) > 3 or not 1 <= int(level) <= len(levels[node]):
                self._fail(f"{word[:40]}: the levels of {node} are 0 to {len(levels[node])}.")
            return levels[node][int(level) - 1]
        return levels[self._node(word)][0]

    def _node(self, word: str) -> str:
        """Return the node that a word names. A new node is declared as an input."""
        if word[0] == '"':
            try:
                word = json.loads(word)
            except ValueError:
                self._fail(f"{word[:40]} has a bad escape.")
            self._explicit_names.add(word)
        elif word not in self._draft.levels and word not in self._explicit_names:
            self._check_new_name(word)
        if word not in self._draft.levels:
            self._draft.declare(word, 1, self._location)
        return word

    def _check_new_name(self, word: str) -> None:
        """Refuse a number, arithmetic or a comment that would otherwise become an input."""
        if re.fullmatch(r"[\d./+-]+", word):
            self._fail(f'"{word[:40]}" is a number, but the only constants are 0 and 1.')
        for sign, operation in ("-", "a subtraction"), ("+", "a sum"):
            if sign in word and self._targets.issuperset(word.split(sign)):
                self._fail(f'"{word}" looks like {operation}. Rules use !, & and |.')
        if "//" in word:
            self._fail(f'"{word[:40]}" is not a name. A comment starts with #.')


def _split_at(operator: str, tokens: list[Any]) -> list[list[Any]]:
    """Return the runs of tokens between the occurrences of an operator."""
    runs = groupby(tokens, key=lambda token: token == operator)
    return [list(run) for is_operator, run in runs if not is_operator]


def _looks_like_operation(name: str, nodes: Mapping[str, object]) -> bool:
    """Tell whether a name may be an operation on other names, such as ``a+b`` or ``a/b``."""
    if re.search(r"[^\W_]\+[^\W_]", name):
        return True
    if name.endswith(("+", "-")):
        return name[:-1] in nodes
    return "/" in name and all(part in nodes for part in name.split("/"))
