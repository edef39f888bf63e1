"""The tokens and expressions that .bnd and .cfg files share."""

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
_PRECEDENCE = {
    **dict.fromkeys(["?", ":"], 1),
    "^": 2,
    "|": 3,
    "&": 4,
    **dict.fromkeys(["==", "!="], 5),
    **dict.fromkeys(["<", "<=", ">", ">="], 6),
    **dict.fromkeys(["+", "-"], 7),
    **dict.fromkeys(["*", "/"], 8),
}
_UNARY_PRECEDENCE = 9


class Token(NamedTuple):
    """A word, an operator or a punctuation mark, with its line."""

    #: A group of the pattern above; also "attribute", "call" and "end".
    kind: str
    text: str
    line: int
    #: In a program, how many values an operator or a call takes.
    operands: int = 0


#: An expression in postfix order. A conditional is the operator ":", with three operands.
Program = list[Token]


class TokenStream:
    """A file's tokens, read from first to last."""

    def __init__(self, source: Source) -> None:
        """Split the text into tokens, each with its line."""
        self.source = source
        tokens = []
        line = 1
        for match in _TOKEN.finditer(source.text):
            kind = match.lastgroup
            text = match[0]
            if kind == "sign" and text in ("/*", '"'):
                self.fail(Token(kind, text, line), f"this {text} is never closed.")
            if kind is not None and text.lower() in _SPELLINGS:
                tokens.append(Token("sign", _SPELLINGS[text.lower()], line))
            elif kind is not None:
                tokens.append(Token(kind, text, line))
            line += text.count("\n")
        end = Token("end", "", tokens[-1].line if tokens else 1)
        self._unread = [end, *reversed(tokens)]

    @property
    def next(self) -> Token:
        return self._unread[-1]

    def take(self) -> Token:
        return self.next if self.next.kind == "end" else self._unread.pop()

    def skip(self, text: str) -> bool:
        """Take the next token if it has this text, and tell whether it did."""
        if self.next.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str) -> None:
        if not self.skip(text):
            self.unexpected(f'"{text}"')

    def name(self) -> Token:
        if self.next.kind != "name":
            self.unexpected("a name")
        return self.take()

    def fail(self, token: Token, cause: str) -> NoReturn:
        raise ModelError(f"{self.source.location(token.line)}: {cause}")

    def unexpected(self, expected: str) -> NoReturn:
        found = "the file ends" if self.next.kind == "end" else f'found "{self.next.text[:40]}"'
        self.fail(self.next, f"{found} where {expected} should be.")

    def expression(self) -> Program:
        """Read an expression, up to the first token that cannot continue it."""
        program: Program = []
        pending: list[Token] = []  # operators, open brackets and open calls, innermost last

        def release(min_precedence: int) -> None:
            """Move the pending operators that bind at least this tightly to the program."""
            while pending and pending[-1].kind == "sign" and pending[-1].text not in "(?":
                is_unary = pending[-1].operands == 1
                precedence = _UNARY_PRECEDENCE if is_unary else _PRECEDENCE[pending[-1].text]
                if precedence < min_precedence:
                    break
                program.append(pending.pop())

        while True:
            program.append(self._operand(pending))
            while self.next.text == ")":
                release(0)
                if not pending or pending[-1].text == "?":
                    break
                self.take()
                if (opened := pending.pop()).kind == "call":
                    program.append(opened)
            sign = self.next.text
            if sign in _PRECEDENCE and sign != ":":
                release(_PRECEDENCE[sign] + 1 if sign == "?" else _PRECEDENCE[sign])
                pending.append(self.take()._replace(operands=2))
                continue
            release(0)
            if not pending:
                return program
            if sign == ":" and pending[-1].text == "?":
                pending[-1] = self.take()._replace(operands=3)
            elif pending[-1].kind == "call" and self.skip(","):
                pending[-1] = pending[-1]._replace(operands=pending[-1].operands + 1)
            else:
                self.unexpected('":"' if pending[-1].text == "?" else 'an operator or ")"')

    def _operand(self, pending: list[Token]) -> Token:
        """Read the next value. Brackets, calls and unary operators before it go on ``pending``."""
        while True:
            if self.next.text in ("(", "!", "-", "+"):
                pending.append(self.take()._replace(operands=1))
            elif self.skip("@"):
                return self.name()._replace(kind="attribute")
            elif self.next.kind not in ("name", "number", "parameter"):
                self.unexpected("a name or a number")
            elif (token := self.take()).kind == "name" and self.skip("("):
                pending.append(token._replace(kind="call", operands=1))
            else:
                return token
