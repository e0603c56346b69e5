"""Numbers in a listing."""

import re
from collections.abc import Iterable

from vintagefit.published._figure import decimal

_NUMBER = r'[-+]?(?:\d+\.?\d*|\.\d+)(?:[E"] ?[-+]?\d+)?'


def numbers(text: str) -> list[float]:
    return [float(decimal(token)) for token in re.findall(_NUMBER, text)]


def scan(pattern: str, text: str) -> list[list[float]]:
    """For every match of a regular expression, the number at each `@` in it."""
    found = re.finditer(pattern.replace("@", rf"\s*({_NUMBER})(?![\d.])"), text)
    return [[float(decimal(group)) for group in match.groups()] for match in found]


def named(prefix: str, names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return {f"{prefix}{name}": value for name, value in zip(names, values, strict=True)}


def numbered(name: str, values: Iterable[float]) -> dict[str, float]:
    return {f"{name} {k}": value for k, value in enumerate(values, 1)}
