"""A model of several statements: equations, initial values, doses and definitions."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from vintagefit.formulas._expression import ZERO, Expression, combine
from vintagefit.formulas._parser import expression_of, is_function, left_side, sides
from vintagefit.formulas._tokens import MAX_LENGTH, Token, list_items, mistake, tokenize

MAX_MODEL_LENGTH = 10 * MAX_LENGTH
_EQUALS = ("=", "+=")
_Kind = Literal["equation", "initial value", "dose", "definition"]
DERIVATIVES = (
    "a derivative is written dA/dt, without brackets, alone on the left of an equation; "
    "a second one takes two equations, as in dx/dt = v; dv/dt = -k*x"
)
# Spellings that are no formula: d(A)/dt, d[A]/dt, d/dt(A), d^2x/dt^2, with raised or curly signs.
_OTHER_DERIVATIVE = re.compile(
    r"\bd(?: ?[(\[]\w+[)\]]|(?:\^[2-9]|\*\*[2-9]|[²³]) ?\w+)(?= ?/ ?d)"
    r"|\bd ?/ ?d\w+(?: ?[(\[]| \w)|∂"
)


@dataclass(frozen=True)
class Statement:
    """`dNAME/dTIME = right`, `NAME(left) = right`, `NAME(left) += right` or `left = right`.

    An implicit model, `F = NUMBER` or `NUMBER = F`, becomes the definition `0 = F - NUMBER`.
    """

    text: str
    kind: _Kind
    name: str | None
    """None for a definition whose left side is more than a name."""
    left: Expression
    """For an equation, the name of the time."""
    right: Expression

    def error(self, cause: str) -> ValueError:
        text = self.text if len(self.text) <= 60 else f"{self.text[:57]}..."
        return ValueError(f"in the statement {text!r}: {cause}")


def _split(text: str) -> list[list[Token]]:
    """The tokens of each statement. A line without `=` continues the one before it."""
    lines: list[list[Token]] = []  # a semicolon begins a line too
    for token in tokenize(text, MAX_MODEL_LENGTH):
        space = text[lines[-1][-1].end : token.start] if lines else "\n"
        if token.text == ";" or "\n" in space or "\r" in space:
            lines.append([])
        lines[-1].append(token)
    statements: list[list[Token]] = [[]]
    is_whole = False
    for line in lines:
        has_equals = any(token.text in _EQUALS for token in line)
        if (is_whole and has_equals) or line[0].text == ";":
            statements.append([])
            is_whole = False
        statements[-1] += line[line[0].text == ";" :]
        is_whole |= has_equals
    return [tokens for tokens in statements if tokens]


@lru_cache(64)
def parse_statements(text: str) -> tuple[Statement, ...]:
    """A mistake raises ValueError with its position and cause."""
    try:
        parts = _split(text)
        if not parts:
            raise ValueError("the model is empty; write it like y = a*exp(-k*x)")
        states = {names[0] for tokens in parts if (names := _derivative_names(tokens))}
        return tuple(_statement(text, tokens, states, len(parts) == 1) for tokens in parts)
    except ValueError:
        code = re.sub(r"#.*|'.*?'|\".*?\"|`.*?`", lambda match: "_" * len(match[0]), text)
        if match := _OTHER_DERIVATIVE.search(code):
            raise mistake(text, match.start(), DERIVATIVES) from None
        raise


def named_expressions(text: str) -> dict[str, str] | None:
    """The texts of a list such as `A=sd_A, B=0.05*B`; None if it is no such list."""
    try:
        tokens = tokenize(text)
    except ValueError:
        return None
    found = {}
    items = (tokens[part] for part in list_items([token.text for token in tokens]))
    for item in filter(None, items):
        if len(item) < 3 or item[0].kind not in ("name", "quoted") or item[1].text != "=":
            return None
        if item[0].name in found:
            raise ValueError(f"{item[0].name} is given twice in {text!r:.60}")
        found[item[0].name] = text[item[2].start : item[-1].end]
    return found


def _derivative_names(tokens: list[Token]) -> tuple[str, str] | None:
    """The state and the time, if the statement begins with `dX/dt =`."""
    names, rest = [], iter(tokens)
    for closing in "/=":
        token, following = next(rest, None), next(rest, None)
        if token is None or following is None or token.kind != "name" or token.text[0] != "d":
            return None
        name = token.text[1:]
        if not name and following.kind in ("name", "quoted"):  # as in d'Time (h)'
            name, following = following.name, next(rest, None)
        if not name or following is None or following.text != closing:
            return None
        names.append(name)
    return names[0], names[1]


def _statement(text: str, tokens: list[Token], states: set[str], is_alone: bool) -> Statement:
    left, sign, right = sides(text, tokens, _EQUALS)
    _refuse_slips(text, left, right, states)
    pairs = pairwise([*tokens, tokens[-1]])
    own = "".join(text[a.start : a.end] + " " * (b.start > a.end) for a, b in pairs)
    is_call = len(left) > 2 and (left[1].text, left[-1].text) == ("(", ")")
    kind: _Kind
    name: str | None
    if names := _derivative_names(tokens):
        kind, name, target = "equation", names[0], Expression.of([names[1]], names[1])
    elif is_call and (left[0].name in states or (states and not is_function(left[0].text))):
        kind, name = "dose" if sign.text == "+=" else "initial value", left[0].name
        target = expression_of(text, left[2:-1], left[-1].start)
    elif sign.text == "+=":
        raise mistake(text, sign.start, "+= gives a dose to a state X, as in X(12) += 100")
    elif _is_number(left) or (is_alone and _is_number(right) and len(left) > 1):
        if not is_alone:
            cause = "a number on the left makes an implicit model, which has only one statement"
            raise mistake(text, left[0].start, cause)
        a, b = expression_of(text, left, sign.start), expression_of(text, right, tokens[-1].end)
        number, side = (a, b) if _is_number(left) else (b, a)
        difference = combine("-", side, float(number.evaluate({})))
        return Statement(own, "definition", None, replace(ZERO, text="0"), difference)
    else:
        kind, target = "definition", left_side(text, left, sign)
        name = target.names[0] if len(target.program) == 1 else None
    return Statement(own, kind, name, target, expression_of(text, right, tokens[-1].end))


def _is_number(side: list[Token]) -> bool:
    return [token.kind for token in side if token.text not in ("+", "-")] == ["number"]


def _refuse_slips(text: str, left: list[Token], right: list[Token], states: set[str]) -> None:
    """What the textbooks write, and would get a message about functions."""
    words = [token.text for token in left]
    if words[1:] == ["(", "0", ")"] and not states and not is_function(words[0]):
        cause = f"this initial value has no differential equation; {DERIVATIVES}"
        raise mistake(text, left[0].start, cause)
    if words[:2] in (["d", "["], ["d", "("]) and "/" in words:
        raise mistake(text, left[0].start, DERIVATIVES)
    if words[-2:] == [")", "-"]:
        raise mistake(text, left[-1].start, "there is no -=; write += and a negative amount")
    for token, following in pairwise(right):
        if token.text in states and following.text == "(" and not is_function(token.text):
            cause = f"write just {token.text} for the state; it cannot be taken at another time"
            raise mistake(text, token.start, cause)
