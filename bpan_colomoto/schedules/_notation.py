"""Reading a schedule, or priority classes, from text."""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Callable, Collection, Set
from types import EllipsisType
from typing import Any, NoReturn, TypeVar

from .._errors import ScheduleError, is_iterable, suggestion
from .._support._hints import hint
from .._support._words import shortened
from ..display._render import Shown
from ._block_parallel import BlockParallel
from ._minibn import from_minibn, is_minibn_schedule
from ._mode_names import SYNCHRONOUS, mode_name
from ._periodic import LeftOut, sequence
from ._schedule import Schedule

_Item = TypeVar("_Item")
#: A node, and the direction in which its level changes.
Move = tuple[str, int]
UP = 1
DOWN = -1
#: Moves that happen together. None stands for all the moves that are not named.
Group = tuple[Move | None, ...]
_SYNCHRONOUS = ("synchronous", "parallel")
_TOKEN = re.compile(r"""[(){},:]|"(?:[^"\\]|\\.)*"|'[^']*'|[^\s(){}\[\],:;"']+|\S""")
# bioLQM's text starts with the updater's name, and has / for punctuation too.
_UPDATER = re.compile(r"\s*(?:(sequential)(?:\s*$|\s+(?![\s,:]))|priority\s+(?![\s,:/\[]|$))", re.I)
_BIOLQM_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|[^\s(){}\[\],:;"'/]+|\S""")
_PUNCTUATION = frozenset("(){}[],:;\"'")


def parse_schedule(text: str) -> Schedule:
    """Read a schedule in the paper's notation, or in bioLQM's.

    ``{(a,b),(c,d,e)}`` and ``(a,b)(c,d,e)`` are o-blocks, with ``_`` for an idle slot.
    ``({a,b},{c})`` and ``a,b:c`` are blocks, with ``...`` for the rest. A name that clashes with
    the notation goes in double quotes. Bare ``a,b,c`` is one block.

    Text that starts with ``sequential`` is read as bioLQM reads it. ``sequential a,b,c`` updates
    one node after the other, and then the rest in the model's order. With a ``:`` or a ``/`` in it,
    as in ``sequential a/b:c``, only ``:`` ends a block, and only inputs may be left out.

    Parameters
    ----------
    text : str
        The schedule, or ``"synchronous"``.

    Returns
    -------
    Schedule
        A :class:`BlockParallel`, a :class:`BlockSequential`, or a :class:`Periodic` if the blocks
        are not a partition.

    Raises
    ------
    ScheduleError
        If the text cannot be read. The message gives the position of the first error.

    Examples
    --------
    >>> bpan.parse_schedule("(a,b)(c,_,_)")
    <BlockParallel {(a,b),(c,_,_)}>
    >>> bpan.parse_schedule("a,b:c")
    <BlockSequential ({a,b},{c})>
    >>> print(bpan.parse_schedule("sequential c,a").over(["a", "b", "c"]))
    ({c},{a},{b})
    """
    refuse_priorities(text)
    if not isinstance(text, str):
        advice = (
            " For a list of o-blocks, use BlockParallel." if isinstance(text, list | tuple) else ""
        )
        raise ScheduleError(f"Expected a schedule or its text, not {text!r}.{advice}")
    if text.strip().lower() in _SYNCHRONOUS:
        return BlockParallel()
    updater = _UPDATER.match(text)
    reader = _SequentialReader(text, updater.end()) if updater else _NotationReader(text)
    schedule = reader.schedule()
    if reader.peek():
        reader.fail("the end")
    return schedule


def as_schedule(given: Any) -> Schedule:
    """Return a schedule from itself, from its text, or from one of minibn's forms."""
    if isinstance(given, Schedule):
        return given
    if mode_name(given) == SYNCHRONOUS:
        return BlockParallel()
    return from_minibn(given) or parse_schedule(given)


def is_schedule(given: Any) -> bool:
    """Tell whether ``given`` has the form of one schedule, and not of a collection of them."""
    return isinstance(given, str | Schedule) or is_minibn_schedule(given)


def schedule_items(given: Any, nodes: Collection[str]) -> list[Any]:
    """Return the items of an argument that takes one schedule or a collection of them.

    A set of texts is a collection, unless the texts are all the nodes of the model. Then it is
    minibn's way to write the synchronous schedule.
    """
    if is_schedule(given) or not is_iterable(given):
        return [given]
    if isinstance(given, Set) and len(given) > 1 and given == set(nodes):
        return [given]
    items = list(given)
    for item in items:
        if isinstance(item, Set) and not is_schedule(item) and item != set(nodes):
            raise ScheduleError(
                f"The list of schedules has the set {shortened(repr(item))}, which looks like a "
                "block. For a sequence of blocks, use BlockSequential([...]) or Periodic([...])."
            )
    return items


def names_priorities(given: object) -> bool:
    """Tell whether ``given`` is priority classes, or text that starts with ``priority``."""
    updater = _UPDATER.match(str(given)) if isinstance(given, str | Shown) else None
    return updater is not None and not updater[1]


def refuse_priorities(given: object) -> None:
    if names_priorities(given):
        raise ScheduleError(
            "Priority classes are not a schedule, because the node to update depends on the state. "
            f"{hint('compare()', 'bpan compare')} accepts them. To update the same classes one "
            'after the other, write "sequential" instead of "priority".'
        )


def priority_ranks(text: str) -> list[list[Group]]:
    """Read the groups of each rank from bioLQM's notation."""
    updater = _UPDATER.match(text)
    return _PriorityReader(text, updater.end() if updater and not updater[1] else 0).ranks()


class _NotationReader:
    """A cursor over the tokens of the paper's notation."""

    noun = "schedule"
    help = "O-blocks are written {(a,b),(c,d,e)}, and blocks ({a,b},{c})."

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text))
        self.position = 0

    def peek(self, ahead: int = 0) -> str:
        """Return a coming token without consuming it, or an empty string at the end."""
        index = self.position + ahead
        return self.tokens[index][0] if index < len(self.tokens) else ""

    def take(self, token: str) -> bool:
        """Consume the next token if it equals ``token``, and tell whether it did."""
        found = self.peek() == token
        if found:
            self.position += 1
        return found

    def fail(self, expected: str) -> NoReturn:
        shown = self.text if len(self.text) < 80 else self.text[:77] + "..."
        found = "ends"
        if self.peek():
            character = self.tokens[self.position].start() + 1
            found = f"has {self.peek()[:40]!r} at character {character}"
        raise ScheduleError(
            f"The {self.noun} {shown!r} {found}, where {expected} should be. {self.help}"
        )

    def schedule(self) -> Schedule:
        """Read a schedule. Its first tokens show whether it has o-blocks or blocks."""
        if self.take("{"):
            return BlockParallel(self.groups(self.oblock, "}"))
        if self.peek() == "(" and self.peek(1) in ("{", "..."):
            self.take("(")
            return sequence(self.groups(self.block, ")"), LeftOut.REFUSED)
        if self.peek() == "(":
            return BlockParallel(self.groups(self.oblock, ""))
        if len(self.tokens) == 1 and self.peek().lower().endswith(("chronous", "permissive")):
            near = suggestion(self.peek(), ["synchronous"]) if self.peek()[0] in "sS" else ""
            raise ScheduleError(
                f'"{self.peek()}" is not a schedule.{near} '
                "For the asynchronous and most-permissive modes, use compare."
            )
        blocks = [self.separated(self.member)]
        while self.take(":"):
            blocks.append(self.separated(self.member))
        return sequence(blocks, LeftOut.REFUSED)

    def groups(self, group: Callable[[], _Item], closer: str) -> list[_Item]:
        """Read bracketed groups, with or without commas between them, up to ``closer``."""
        groups: list[_Item] = []
        while self.peek() != closer:
            if not self.peek():
                self.fail(repr(closer))
            if groups:
                self.take(",")
            groups.append(group())
        self.take(closer)
        return groups

    def separated(self, item: Callable[[], _Item]) -> list[_Item]:
        items = [item()]
        while self.take(","):
            items.append(item())
        return items

    def bracketed(self, brackets: str, item: Callable[[], _Item]) -> list[_Item]:
        if not self.take(brackets[0]):
            self.fail(repr(brackets[0]))
        items = [] if self.peek() == brackets[1] else self.separated(item)
        if not self.take(brackets[1]):
            self.fail(f"',' or {brackets[1]!r}")
        return items

    def oblock(self) -> list[str | None]:
        return self.bracketed("()", lambda: None if self.take("_") else self.name())

    def block(self) -> list[str | EllipsisType]:
        return [...] if self.take("...") else self.bracketed("{}", self.member)

    def member(self) -> str | EllipsisType:
        return ... if self.take("...") else self.name()

    def name(self) -> str:
        token = self.peek()
        if token in _PUNCTUATION or token in ("", "_", "..."):
            self.fail("the name of a node")
        if token[0] == '"':
            try:
                token = json.loads(token, strict=False)
            except ValueError:
                self.fail("a name with valid escapes")
        elif token[0] == "'":
            token = token[1:-1]
        self.position += 1
        return token


class _SequentialReader(_NotationReader):
    """A reader of the text after ``sequential``, like bioLQM's UpdaterFactory and ModelGrouping."""

    help = "bioLQM writes sequential a,b,c for single nodes, and sequential a,b:c for blocks."

    def __init__(self, text: str, start: int) -> None:
        super().__init__(text)
        self.tokens = list(_BIOLQM_TOKEN.finditer(text, start))

    def schedule(self) -> Schedule:
        """Read a sequence of nodes, or of blocks if the text has a ``:`` or a ``/``."""
        tokens = {token[0] for token in self.tokens}
        if "[" in tokens:
            raise ScheduleError(
                "bioLQM's a[+] and a[-] update a node in one direction only, which no schedule "
                "here can do. Name the node once, without brackets."
            )
        if not tokens & {":", "/"}:
            names = self.separated(self.name) if tokens else []
            return sequence([[name] for name in dict.fromkeys(names)], LeftOut.FOLLOW)
        blocks = [self.separated(self.member)]
        while self.peek() in (":", "/"):
            if self.take(":"):
                blocks.append([])
            else:
                self.take("/")
            blocks[-1] += self.separated(self.member)
        return sequence(blocks, LeftOut.INPUTS)

    def name(self) -> str:
        if self.peek() == "/":
            self.fail("the name of a node")
        return super().name()


class _PriorityReader(_SequentialReader):
    """A reader of the text after ``priority``."""

    noun = "text of priority classes"
    help = "Write a/b[+]:b[-],c with : between ranks, / between groups, and , within a group."

    def ranks(self) -> list[list[Group]]:
        ranks: list[list[Group]] = []
        while not ranks or self.take(":"):
            if self.peek() in (":", ""):
                self.fail(f"a move of the empty rank {len(ranks) + 1}")
            ranks.append([])
            while not ranks[-1] or self.take("/"):
                ranks[-1].append(tuple(itertools.chain(*self.separated(self.moves))))
        if self.peek():
            self.fail("the end")
        return ranks

    def moves(self) -> Group:
        """Read ``a``, ``a[+]``, ``a[-]`` or ``...``."""
        if self.take("..."):
            return (None,)
        node = self.name()
        if not self.take("["):
            return (node, UP), (node, DOWN)
        if self.take("+"):
            direction = UP
        elif self.take("-"):
            direction = DOWN
        else:
            self.fail("+ or -")
        if not self.take("]"):
            self.fail("']'")
        return ((node, direction),)
