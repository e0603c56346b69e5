"""The ways in which the package printed numbers and lists of numbers."""

from collections.abc import Iterable

from vintagefit_legacy.fortran import write


def g(value: float, digits: int = 8, width: int | None = None) -> str:
    """A G field; by default just wide enough for a sign and the leading zero."""
    return write(f"(G{width or digits + 7}.{digits})", float(value)).rstrip("\n")


def number(value: float, digits: int = 8) -> str:
    return g(value, digits).strip()


def chopped(value: float) -> str:
    """The editor's eight characters. It cut the digits off, so a REAL 0.01 shows as 0.99E-02."""
    text, sign = number(abs(value)), "-" if value < 0 else " "
    return sign + (text[:4] + text[10:] if len(text) > 10 else text[:8])


def uncut(name: str, values: Iterable[float]) -> str:
    """The values that `chopped` leaves only two of their digits, each after its number."""
    shown = [(i, v, number(abs(v))) for i, v in enumerate(values, 1)]
    cut = [(i, v) for i, v, text in shown if text[10:] and text[4:10].strip("0")]
    return "".join(f"{name} # {i} IS {v:.7G}, CUT OFF TO {chopped(v).strip()}.\n" for i, v in cut)


def rows(items: Iterable[str], count: int, indent: str = " ") -> str:
    """Items, `count` to a line."""
    cells = list(items)
    starts = range(0, len(cells), count)
    return "".join((indent + " ".join(cells[i : i + count])).rstrip() + "\n" for i in starts)


def point_rows(point: Iterable[float]) -> str:
    return rows(map(g, point), 5, "")


def numbered(cells: Iterable[str], count: int = 5) -> str:
    return rows((f"{i:2d}){cell}" for i, cell in enumerate(cells, 1)), count)
