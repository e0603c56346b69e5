"""Lists such as `a=1,k=0.3`, as options give them."""

import math
import re
from collections.abc import Sequence

from vintagefit.formulas._tokens import list_items
from vintagefit_legacy.host.messages import quoted, shortened

_PIECE = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|.""", re.DOTALL)
_ASSIGNMENT = re.compile(r"""('[^']+'|"[^"]+"|`[^`]+`|[^=]++)\s*+(?:=(.*))?""", re.DOTALL)


def assignments(
    flag: str, texts: Sequence[str], example: str, *, bare: bool = False
) -> dict[str, str | None]:
    """The text after `=` for each name, and None for a `bare` name."""
    found: dict[str, str | None] = {}
    lists = map(_PIECE.findall, texts)
    items = ("".join(pieces[part]).strip() for pieces in lists for part in list_items(pieces))
    for item in filter(None, items):
        match = _ASSIGNMENT.fullmatch(item)
        if match is None or item[0].isdigit() or (match[2] is None and not bare):
            hint = ", with decimal points" if item[0].isdigit() and found else ""
            fault = f"{flag}: {quoted(item)} is not NAME=VALUE"
            raise ValueError(f"{fault}; write it like {example}{hint}")
        name = match[1].rstrip().strip("'\"`")
        if name in found:
            raise ValueError(f"{flag}: {shortened(name)} is given twice")
        found[name] = match[2] and match[2].strip()
    return found


def number(flag: str, name: str, text: str | None) -> float:
    """A number, or arithmetic on numbers such as pi/2."""
    from vintagefit.formulas._parser import parse_expression

    try:
        value = float(parse_expression(text or "").evaluate({}))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        hint = "; put commas between the parameters" if "=" in (text or "") else ""
        subject = f"the value of {shortened(name)}, {quoted(text or '')},"
        raise ValueError(f"{flag}: {subject} is not a finite number{hint}")
    return value


def interval(flag: str, name: str, text: str | None) -> tuple[float | None, float | None]:
    """LOW:HIGH, where either may be empty or infinite."""
    sides = [side.strip() for side in (text or "").split(":")]
    if len(sides) != 2:
        name = shortened(name)
        raise ValueError(f"{flag}: write {name}=LOW:HIGH, {name}=LOW: or {name}=:HIGH")
    low, high = (
        None if re.fullmatch(rf"({sign}inf(inity)?)?", side.lower()) else number(flag, name, side)
        for side, sign in zip(sides, ("-", r"\+?"), strict=True)
    )
    return low, high
