"""The words and expressions that .bnd and .cfg files share."""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

from ..._errors import ModelError
from .._text import Source

#: Within a line, ``#cell(`` is a function of PopMaBoSS, which must not pass for a comment.
_TOKEN = re.compile(
    r"""(?:^[^\S\n]*+\#|//|\#(?!cell\s*\())[^\n]*|[^\S\n]+|\n|/\*.*?\*/
    |(?P<text>"(?:[^"\\]++|\\.)*+")
    |(?P<number>0x[0-9a-fA-F.]+p[-+]?[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<parameter>\$\w+)
    |(?P<sign>&&|\|\||[=!<>]=|/\*|.)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_SPELLINGS = {"&&": "&", "and": "&", "||": "|", "or": "|", "not": "!", "xor": "^"}
#: How tightly each operator binds. Unlike in C, ^ is looser than |.
_BINDING = {
    sign: binding
    for binding, signs in enumerate(["? :", "^", "|", "&", "== !=", "< <= > >=", "+ -", "* /"], 1)
    for sign in signs.split()
}
_UNARY = 9


class Token(NamedTuple):
    """A word or a sign, with its line."""

    #: A group of the pattern above; also "attribute", "call" and "end".
    kind: str
    text: str
    line: int
    #: In a program, how many values an operator or a call takes.
    operands: int = 0


#: An expression in postfix order. A choice is the operator ":", with three operands.
Program = list[Token]


class Tokens:
    """A file's tokens, read from first to last."""

    def __init__(self, source: Source) -> None:
        self.source = source
        tokens, line = [], 1
        for found in _TOKEN.finditer(source.text):
            kind, text = found.lastgroup, found[0]
            if kind == "sign" and text in ("/*", '"'):
                self.fail(Token(kind, text, line), f"this {text} is never closed.")
            if kind is not None and text.lower() in _SPELLINGS:
                tokens.append(Token("sign", _SPELLINGS[text.lower()], line))
            elif kind is not None:
                tokens.append(Token(kind, text, line))
            line += text.count("\n")
        self._waiting = [Token("end", "", tokens[-1].line if tokens else 1), *reversed(tokens)]

    @property
    def next(self) -> Token:
        return self._waiting[-1]

    def take(self) -> Token:
        return self.next if self.next.kind == "end" else self._waiting.pop()

    def skip(self, text: str) -> bool:
        """Take the next token, if it is this one."""
        return self.next.text == text and bool(self.take())

    def expect(self, text: str) -> None:
        if not self.skip(text):
            self.unexpected(f'"{text}"')

    def name(self) -> Token:
        if self.next.kind != "name":
            self.unexpected("a name")
        return self.take()

    def fail(self, token: Token, cause: str) -> NoReturn:
        raise ModelError(f"{self.source.location(token.line)}: {cause}")

    def unexpected(self, wanted: str) -> NoReturn:
        found = "the file ends" if self.next.kind == "end" else f'found "{self.next.text[:40]}"'
        self.fail(self.next, f"{found} where {wanted} should be.")

    def expression(self) -> Program:
        """Read up to the first token that cannot go on with the expression."""
        program: Program = []
        held: list[Token] = []  # operators, open brackets and open calls, innermost last

        def release(binding: int) -> None:
            while held and held[-1].kind == "sign" and held[-1].text not in "(?":
                if (_UNARY if held[-1].operands == 1 else _BINDING[held[-1].text]) < binding:
                    break
                program.append(held.pop())

        while True:
            program.append(self._operand(held))
            while self.next.text == ")":
                release(0)
                if not held or held[-1].text == "?":
                    break
                self.take()
                if (opened := held.pop()).kind == "call":
                    program.append(opened)
            sign = self.next.text
            if sign in _BINDING and sign != ":":
                release(_BINDING[sign] + 1 if sign == "?" else _BINDING[sign])
                held.append(self.take()._replace(operands=2))
                continue
            release(0)
            if not held:
                return program
            if sign == ":" and held[-1].text == "?":
                held[-1] = self.take()._replace(operands=3)
            elif held[-1].kind == "call" and self.skip(","):
                held[-1] = held[-1]._replace(operands=held[-1].operands + 1)
            else:
                self.unexpected('":"' if held[-1].text == "?" else 'an operator or ")"')

    def _operand(self, held: list[Token]) -> Token:
        """The next value. What opens before it is put on ``held``."""
        while True:
            if self.next.text in ("(", "!", "-", "+"):
                held.append(self.take()._replace(operands=1))
            elif self.skip("@"):
                return self.name()._replace(kind="attribute")
            elif self.next.kind not in ("name", "number", "parameter"):
                self.unexpected("a name or a number")
            elif (token := self.take()).kind == "name" and self.skip("("):
                held.append(token._replace(kind="call", operands=1))
            else:
                return token
