"""The parser of a model typed as a formula, such as `y = a*exp(-k*t)`; see docs/formulas.md.

The text becomes a flat program for a stack machine. Nothing recurses and nothing is handed to
Python's compiler, so no formula can exhaust the call stack or do more than arithmetic.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from vintagefit.formulas._expression import Expression, Quoted, Step
from vintagefit.formulas._operations import COMPARISONS, FUNCTIONS, OPERATIONS, Operation
from vintagefit.formulas._tokens import Token, mistake, tokenize

MAX_NESTING = 100
_ALIKE = 0.66  # difflib's ratio for one wrong letter in three

_SYNONYMS = {"ln": "log"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
}
# With their brackets these are names. A table knows the first three.
_PLACES, FITTED = ("column", "row", "block", "fitted"), "fitted()"

# A sign binds less tightly than a power, so -x^2 is -(x^2).
_RANKS = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)}
_RANKS |= {"+": 5, "-": 5, "*": 6, "/": 6, "mod": 6, "negative": 7, "^": 8}
_BINARY = _RANKS.keys() - {"not", "negative"}
_CLOSING = {"(": ")", "[": "]"}
_ARGUMENTS = ("one argument", "two arguments", "three arguments")


class Formula(NamedTuple):
    """An equation: the response on the left, perhaps transformed, and the model on the right."""

    text: str
    left: Expression
    right: Expression

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.text,)


def parse(text: str) -> Formula:
    """Read `left = right`. A mistake raises ValueError with its position and cause."""
    before, sign, after = sides(text, tokenize(text))
    return Formula(text, left_side(text, before, sign), expression_of(text, after, len(text)))


def parse_expression(text: str, *, fitted: bool = False) -> Expression:
    """Read one side of a formula, such as `0.05*y`. Only with `fitted` may it use `fitted()`."""
    return _Parser(text, fitted=fitted).run(tokenize(text), len(text))


def sides(
    text: str, tokens: list[Token], signs: Collection[str] = ("=",)
) -> tuple[list[Token], Token, list[Token]]:
    equals = [index for index, token in enumerate(tokens) if token.text in signs]
    if len(equals) > 1:
        remedy = "; write == to compare, and ; between statements"
        raise mistake(text, tokens[equals[1]].start, f"a formula has only one '='{remedy}")
    if equals:
        return tokens[: equals[0]], tokens[equals[0]], tokens[equals[0] + 1 :]
    if double := next((token for token in tokens if token.text == "=="), None):
        raise mistake(text, double.start + 1, "a formula has only one '='")
    cause = "the formula has no '='; write it like y = a*exp(-k*x)"
    raise mistake(text, tokens[0].start if tokens else 0, cause)


def expression_of(text: str, tokens: list[Token], end: int) -> Expression:
    return _Parser(text).run(tokens, end)


def left_side(text: str, tokens: list[Token], sign: Token) -> Expression:
    left = _Parser(text, left=True).run(tokens, sign.start)
    if not left.names:
        raise mistake(text, tokens[0].start, "the left side must name the measured column")
    return left


def is_function(name: str) -> bool:
    return name.lower() in _PLACES or _function(name) is not None


def _function(name: str) -> Operation | None:
    return FUNCTIONS.get(_SYNONYMS.get(name.lower(), name.lower()))


@dataclass
class _Bracket:
    token: Token
    function: Token | None
    floor: int  # the number of operators that wait outside it
    arguments: int = 1


class _Parser:
    """Dijkstra's shunting yard. `_operand` and `_operator` say whether an operand comes next.

    No word is reserved: `and`, `or`, `not` and `mod` are operators only where no name can stand.
    """

    def __init__(self, text: str, *, left: bool = False, fitted: bool = False) -> None:
        self.text, self.left, self.fitted = text, left, fitted
        self.program: list[Step] = []
        self.waiting: list[str] = []
        self.brackets: list[_Bracket] = []
        self.ahead: list[Token] = []  # the next one is last

    def run(self, tokens: list[Token], end: int) -> Expression:
        self.ahead = tokens[::-1]
        wants_operand = True
        while self.ahead:
            token = self.ahead.pop()
            if wants_operand:
                wants_operand = self._operand(token)
            else:
                wants_operand = self._operator(token, tokens[-len(self.ahead) - 2])
        if wants_operand:
            raise mistake(self.text, end, "a number or a name is missing")
        if self.brackets:
            opening = self.brackets[-1].token
            raise self._error(opening, f"this {opening.text!r} is never closed")
        self._release(0)
        return Expression.of(self.program, self.text[tokens[0].start : tokens[-1].end])

    def _error(self, token: Token, cause: str) -> ValueError:
        return mistake(self.text, token.start, cause)

    def _operand(self, token: Token) -> bool:
        if token.kind == "name":
            return self._word(token)
        if token.kind == "number":
            number = np.float64(token.text.lower().replace("d", "e"))
            if np.isinf(number):
                raise self._error(token, "the number is too large")
            self.program.append(number)
        elif token.kind == "quoted":
            self.program.append(Quoted(token.name))
        elif token.text in _CLOSING:
            self._open(token, None)
        elif token.text == "-":
            self.waiting.append("negative")
        elif token.text != "+":
            raise self._error(token, f"a number or a name is missing before {token.text!r}")
        return token.kind == "sign"

    def _word(self, token: Token) -> bool:
        opens = bool(self.ahead) and self.ahead[-1].text in _CLOSING
        has_operand = opens or (self.ahead and self.ahead[-1].kind != "sign")
        if token.text.lower() == "not" and has_operand:
            self.waiting.append("not")
            return True
        if not opens:
            self.program.append(np.float64(math.pi) if token.text in ("pi", "π") else token.text)
            return False
        if token.text.lower() in _PLACES:
            self.program.append(self._place(token))
            return False
        self._open(self.ahead.pop(), token)
        return True

    def _place(self, token: Token) -> str:
        word = token.text.lower()
        count = 3 if word == "column" else 2
        written = "".join(each.text for each in self.ahead[: -count - 1 : -1])
        inside = written[1:-1]
        is_position = inside.isascii() and inside.isdigit() and 0 < float(inside) < 1e9
        if written != f"({inside})" or (not is_position if word == "column" else inside):
            form = "column(N), with a number from 1" if word == "column" else f"{word}()"
            raise self._error(token, f"write {form}, or {token.text}*( to multiply")
        if word == "fitted" and not self.fitted:
            raise self._error(token, f"{FITTED} is the model's value, and serves only in --y-error")
        del self.ahead[-count:]
        return f"{word}({inside and int(inside)})"

    def _operator(self, token: Token, previous: Token) -> bool:
        if (sign := token.text.lower()) in _BINARY:
            self._release(_RANKS[sign] + (sign == "^" or sign in COMPARISONS))  # a^b^c is a^(b^c)
            if sign in COMPARISONS and self._innermost() in COMPARISONS:
                raise self._error(token, "comparisons do not chain; write a < x and x < b")
            self.waiting.append(sign)
        elif sign == ",":
            if not self.brackets or not self.brackets[-1].function:
                raise self._error(token, "a comma separates arguments; decimals need a point")
            self._release(0)
            self.brackets[-1].arguments += 1
        elif sign in _CLOSING.values():
            self._close(token)
            return False
        elif sign in ("=", "+=", ";"):
            remedy = "; write == to compare" * (sign == "=")
            raise self._error(token, f"{sign!r} has no place in an expression{remedy}")
        else:
            cause = f"an operator is missing after {previous.text!r}; write * to multiply"
            if previous.kind == "name" and _function(previous.text):
                cause = f"{previous.text} needs brackets around its argument"
            elif previous.kind == token.kind == "name":
                cause += ", or quotes around a name with spaces"
            raise self._error(token, cause)
        return True

    def _innermost(self) -> str | None:
        floor = self.brackets[-1].floor if self.brackets else 0
        return self.waiting[-1] if len(self.waiting) > floor else None

    def _release(self, rank: int) -> None:
        while (sign := self._innermost()) and _RANKS[sign] >= rank:
            self.program.append(OPERATIONS[self.waiting.pop()])

    def _open(self, token: Token, function: Token | None) -> None:
        if function and not _function(function.text):
            remedy = self._remedy(function.text, token)
            raise self._error(function, f"unknown function {function.text!r}; {remedy}")
        if len(self.brackets) == MAX_NESTING:
            raise self._error(token, f"brackets are nested more than {MAX_NESTING} deep")
        self.brackets.append(_Bracket(token, function, len(self.waiting)))

    def _remedy(self, function: str, bracket: Token) -> str:
        plain = function.rpartition(".")[2]  # as in np.exp
        if _function(plain):
            return f"write just {plain}"
        known = sorted([*FUNCTIONS, *_SYNONYMS])
        near = get_close_matches(plain.lower(), [each for each in known if each[2:]], 1, _ALIKE)
        choice = f"one of {', '.join(known)}"
        remedy = f"{near[0]} if you mean that" if near and plain[2:] else choice
        if self.left:  # as in y(x) = or length (mm) =
            return f"write just {function} for the column, or use {remedy}"
        signs: list[str] = []
        depth = 0
        for token in reversed(self.ahead):
            depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
            if depth < 0:
                break
            signs.append(token.text if depth == 0 else "")
        # A factor has a short name or stands before a sum, and has no list of arguments.
        if signs and "," not in signs and (len(function) <= 2 or {"+", "-"} & {*signs[1:]}):
            return f"write {function}*{bracket.text} to multiply, or use {remedy}"
        return f"there is no such function, so use {remedy}"

    def _close(self, token: Token) -> None:
        if not self.brackets:
            raise self._error(token, f"this {token.text!r} has no opening bracket")
        self._release(0)
        bracket = self.brackets.pop()
        if token.text != _CLOSING[bracket.token.text]:
            opening = f"the {bracket.token.text!r} at character {bracket.token.start + 1}"
            raise self._error(token, f"this {token.text!r} does not match {opening}")
        if bracket.function and (operation := _function(bracket.function.text)):
            if bracket.arguments != len(operation.slopes):
                takes = _ARGUMENTS[len(operation.slopes) - 1]
                cause = f"{bracket.function.text} takes {takes}, not {bracket.arguments}"
                raise self._error(bracket.function, cause)
            self.program.append(operation)
