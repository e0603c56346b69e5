"""Whether a line holds the units of the columns, and not their names."""

import re

from vintagefit.tables._numbers import Kind, kind
from vintagefit.tables.layout._shape import Shape

_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:mol|Hz|Pa|eV|Ohm|ohm|bar|rad|cal|Bq|Gy|Da|[mgslLMNJWVAKCFTSUΩ])"
    r"|[°º] ?[CF]?|deg ?[CF]?|[%‰Å]|[hda]|pp[mbt]|rpm|atm|psi|dB|ft|in|oz|ha|[aA]\.?[uU]\.?"
    r"|(?i:sec|second|min|minute|hr|hour|day|week|wk|month|yr|year|degree|count|cell|unit|lb"
    r"|(?:milli|centi|kilo)?(?:met(?:er|re)|gram|lit(?:er|re)|volt)|kelvin|percent|inche?)s?)"
    r"(?:\^?-?\d|[⁻¹²³]+)?"
)
_UNIT = re.compile(rf"\(.*[^\d.,-].*?\)|\[.*\]|-*|(?:1?/)?{_SYMBOL}(?:[/*·. ]{_SYMBOL}){{0,5}}")
_WORD = (
    r"(?:nano|mi[ck]ro|milli|[cz]enti|kilo|mega)?"
    r"(?:se[ck]ond[eo]?|sekunde|segundo|minut[eo]|stunde|heure|hora|tage?|jour|volt|amp(?:[eè]re)?"
    r"|watt|ohm|hertz|newton|joule|pascal|bar|tesla|lux|mole?|gramm?e?|m[eè]t(?:er|re)|liter"
    r"|radian|deg(?:ree|ré)?|grad|celsius|fahrenheit|kelvin|prozent|sample|[CF])[ns]?"
)
_WORDS = re.compile(rf"{_WORD}(?:(?: per | pro |[ /]){_WORD}){{0,3}}", re.IGNORECASE)
_LONGEST_UNIT = 100


def are_units(cells: list[str]) -> bool:
    """Whether all are common symbols or in brackets, or empty."""
    named = any(kind(cell) is Kind.WORD or "/" in cell for cell in cells)
    return named and all(len(cell) < _LONGEST_UNIT and _UNIT.fullmatch(cell) for cell in cells)


def are_worded_units(cells: list[str], shape: Shape) -> bool:
    """The same for units as instruments spell them out, perhaps with settings to their right.

    Half of them are enough if the line has something that no header would have.
    """
    over_data = [cell for cell in cells[: shape.reach] if cell]
    if Kind.NUMBER in map(kind, over_data) or not shape.kinds(cells)[Kind.WORD]:
        return False
    units = sum(are_units([cell]) or bool(_WORDS.fullmatch(cell)) for cell in over_data)
    is_no_header = (
        len(set(over_data)) < len(over_data)
        or any(cell[0] + cell[-1] in ("()", "[]") for cell in over_data)
        or Kind.NUMBER in map(kind, cells[shape.reach :])
    )
    return units >= len(over_data) / (2 if is_no_header else 1)
