"""The parser of a model typed as a formula, such as `y = a*exp(-k*t)`; see docs/tables.md.

The text becomes a flat program for a stack machine. Nothing recurses and nothing is handed to
Python's compiler, so no formula can exhaust the call stack or do more than arithmetic.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vintagefit.formulas._expression import Expression, Step
from vintagefit.formulas._operations import FUNCTIONS, OPERATORS, Operation

MAX_LENGTH = 10_000
MAX_NESTING = 100

_SYNONYMS = {"ln": "log"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
}

# Each with its precedence. A sign binds less tightly than a power, so -x^2 is -(x^2).
_NEGATION = (3, OPERATORS["negative"])
_BINARY = {
    sign: (rank, OPERATORS[sign]) for sign, rank in zip("+-*/^", (1, 1, 2, 2, 4), strict=True)
}
_SPELLINGS = {"**": "^", "\u2212": "-", "\u2013": "-", "\u00f7": "/", "~": "="}
_SPELLINGS |= dict.fromkeys("\u00d7\u00b7\u22c5", "*")
_CLOSING = {"(": ")", "[": "]"}

_RAISED = "\u00b9\u00b2\u00b3\u2070\u2074-\u207f"  # \w takes these for letters
_LETTER = rf"[^\W\d{_RAISED}]"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    rf"|(?P<name>{_LETTER}(?:[^\W{_RAISED}]|[\u0300-\u036f\u0900-\u0e4f]|\.{_LETTER})*)"
    r"""|(?P<quoted>'[^']+'|"[^"]+"|`[^`]+`)"""
    r"|(?P<sign>\*\*|\S)"
)


@dataclass(frozen=True)
class Formula:
    """An equation: the response on the left, perhaps transformed, and the model on the right."""

    text: str
    left: Expression
    right: Expression

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.text,)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: str) -> Formula:
    """Read `left = right`. A mistake raises ValueError with its position and cause."""
    tokens = list(_tokens(text))
    equals = [index for index, token in enumerate(tokens) if token.text == "="]
    if not equals:
        raise ValueError("the formula has no '='; write it like y = a*exp(-k*x)")
    if len(equals) > 1:
        raise _mistake(text, tokens[equals[1]].start, "a formula has only one '='")
    middle = equals[0]
    left = _Parser(text, left=True).run(tokens[:middle], tokens[middle].start)
    if not left.names:
        raise _mistake(text, tokens[0].start, "the left side must name the measured column")
    return Formula(text, left, _Parser(text).run(tokens[middle + 1 :], len(text)))


def parse_expression(text: str) -> Expression:
    """Read one side of a formula, such as `0.05*y`."""
    return _Parser(text).run(list(_tokens(text)), len(text))


def _mistake(text: str, position: int, cause: str) -> ValueError:
    rest = " ".join(text[position : position + 20].split())
    where = f"at {rest!r}" if rest else "at the end"
    return ValueError(f"formula, character {position + 1} ({where}): {cause}")


def _tokens(text: str) -> Iterator[_Token]:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}")
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), _SPELLINGS.get(match[0], match[0])
        if kind == "sign" and word not in "+-*/^=()[],":
            cause = f"{word!r} has no meaning here; a name with such signs needs quotes"
            if word in "'\"`":
                cause = "the quote does not enclose a name"
            elif re.match(f"[{_RAISED}]", word):
                cause = "write a power with ^, as in x^2"
            raise _mistake(text, match.start(), cause)
        yield _Token(kind, word, *match.span())


@dataclass
class _Bracket:
    token: _Token
    function: _Token | None
    floor: int  # the number of operators that wait outside it
    arguments: int = 1


class _Parser:
    """Dijkstra's shunting yard. `_operand` and `_operator` say whether an operand comes next."""

    def __init__(self, text: str, *, left: bool = False) -> None:
        self.text, self.left = text, left
        self.program: list[Step] = []
        self.waiting: list[tuple[int, Operation]] = []
        self.brackets: list[_Bracket] = []

    def run(self, tokens: list[_Token], end: int) -> Expression:
        wants_operand = True
        for index, token in enumerate(tokens):
            previous = tokens[index - 1] if index else None
            following = tokens[index + 1].text if index + 1 < len(tokens) else ""
            if token.text in _CLOSING and previous and previous.kind == "name":
                self._open(token, previous)
            elif not wants_operand:
                wants_operand = self._operator(token, tokens[index - 1])
            elif token.kind != "name" or following not in _CLOSING:
                wants_operand = self._operand(token)
        if wants_operand:
            raise _mistake(self.text, end, "a number or a name is missing")
        if self.brackets:
            opening = self.brackets[-1].token
            raise self._error(opening, f"this {opening.text!r} is never closed")
        self._release(0)
        names = dict.fromkeys(step for step in self.program if isinstance(step, str))
        text = self.text[tokens[0].start : tokens[-1].end]
        return Expression(text, tuple(names), tuple(self.program))

    def _error(self, token: _Token, cause: str) -> ValueError:
        return _mistake(self.text, token.start, cause)

    def _operand(self, token: _Token) -> bool:
        if token.kind == "number":
            number = np.float64(token.text.lower().replace("d", "e"))
            if np.isinf(number):
                raise self._error(token, "the number is too large")
            self.program.append(number)
        elif token.kind == "name":
            self.program.append(np.float64(math.pi) if token.text in ("pi", "π") else token.text)
        elif token.kind == "quoted":
            self.program.append(token.text[1:-1])
        elif token.text in _CLOSING:
            self._open(token, None)
        elif token.text == "-":
            self.waiting.append(_NEGATION)
        elif token.text != "+":
            raise self._error(token, f"a number or a name is missing before {token.text!r}")
        return token.kind == "sign"

    def _operator(self, token: _Token, previous: _Token) -> bool:
        if token.text in _BINARY:
            precedence, _ = _BINARY[token.text]
            self._release(precedence + (token.text == "^"))  # a^b^c is a^(b^c)
            self.waiting.append(_BINARY[token.text])
        elif token.text == ",":
            if not self.brackets or not self.brackets[-1].function:
                raise self._error(token, "a comma separates arguments; decimals need a point")
            self._release(0)
            self.brackets[-1].arguments += 1
        elif token.text in _CLOSING.values():
            self._close(token)
            return False
        elif token.text == "=":
            raise self._error(token, "'=' has no place in an expression")
        else:
            cause = f"an operator is missing after {previous.text!r}; write * to multiply"
            if previous.kind == "name" and _function(previous):
                cause = f"{previous.text} needs brackets around its argument"
            elif previous.kind == token.kind == "name":
                cause += ", or quotes around a name with spaces"
            raise self._error(token, cause)
        return True

    def _release(self, precedence: int) -> None:
        floor = self.brackets[-1].floor if self.brackets else 0
        while len(self.waiting) > floor and self.waiting[-1][0] >= precedence:
            self.program.append(self.waiting.pop()[1])

    def _open(self, token: _Token, function: _Token | None) -> None:
        if function and not _function(function):
            remedy = self._remedy(function, token)
            raise self._error(function, f"unknown function {function.text!r}; {remedy}")
        if len(self.brackets) == MAX_NESTING:
            raise self._error(token, f"brackets are nested more than {MAX_NESTING} deep")
        self.brackets.append(_Bracket(token, function, len(self.waiting)))

    def _remedy(self, function: _Token, bracket: _Token) -> str:
        plain = function.text.rpartition(".")[2]  # as in np.exp
        if _function(function._replace(text=plain)):
            return f"write just {plain}"
        first = f"write {function.text}*{bracket.text} to multiply"
        if self.left:  # as in y(x) = or length (mm) =
            first = f"write just {function.text} for the column"
        return f"{first}, or use one of {', '.join(sorted([*FUNCTIONS, *_SYNONYMS]))}"

    def _close(self, token: _Token) -> None:
        if not self.brackets:
            raise self._error(token, f"this {token.text!r} has no opening bracket")
        self._release(0)
        bracket = self.brackets.pop()
        if token.text != _CLOSING[bracket.token.text]:
            opening = f"the {bracket.token.text!r} at character {bracket.token.start + 1}"
            raise self._error(token, f"this {token.text!r} does not match {opening}")
        if bracket.function and (operation := _function(bracket.function)):
            if bracket.arguments != len(operation.slopes):
                takes = "one argument" if len(operation.slopes) == 1 else "two arguments"
                cause = f"{bracket.function.text} takes {takes}, not {bracket.arguments}"
                raise self._error(bracket.function, cause)
            self.program.append(operation)


def _function(token: _Token) -> Operation | None:
    name = token.text.lower()
    return FUNCTIONS.get(_SYNONYMS.get(name, name))
