"""The options of every command that reads a table, and the warning of a flag given twice."""

import argparse
import warnings
from collections.abc import Sequence
from typing import Any

from vintagefit_legacy.host.messages import quoted

_OPTIONS = {
    "header": ("LINE", "the number of the line that names the columns (the first is 1), or none"),
    "skip": ("N", "the number of lines to ignore at the top"),
    "last": ("LINE", "the number of the last line to read"),
    "sheet": ("NAME", "the sheet of a workbook, by its name or its number (the first is 1)"),
    "delimiter": ("SIGN", "what separates the columns: comma, semicolon, tab, space or a sign"),
    "decimal": ("MARK", "the decimal mark: point or comma"),
    "encoding": ("NAME", "the character encoding of a text file, such as cp1252"),
    "dates": ("ORDER", "the order of day, month and year: dmy, mdy or ymd"),
    "origin": ("WHEN", "the date or clock time that counts as 0 (default: the earliest)"),
}


class _Noted(argparse.Action):
    """Stores the last value as argparse does, and keeps all of them in `typed`."""

    def __call__(self, _: object, args: argparse.Namespace, value: Any, flag: Any = None) -> None:
        setattr(args, self.dest, value)
        vars(args).setdefault("typed", {}).setdefault(flag, []).append(value)


def note_repeats(parser: argparse.ArgumentParser) -> None:
    """From here on, `table_options` warns if a flag that takes one value is given several."""
    parser.register("action", None, _Noted)


def overridden(flag: str, values: Sequence[object]) -> None:
    last = str(values[-1])
    if lost := [quoted(text) for text in map(str, values) if text != last]:
        message = f"{flag} takes one value, so {quoted(last)} is used and not {' or '.join(lost)}"
        warnings.warn(message, stacklevel=1)


def add_table_options(parser: argparse.ArgumentParser) -> None:
    note_repeats(parser)
    group = parser.add_argument_group(
        "how to read DATA, a text file, workbook or - for standard input (default: detected)"
    )
    for name, (metavar, meaning) in _OPTIONS.items():
        group.add_argument(f"--{name}", metavar=metavar, help=meaning)


def table_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `load_table` that the user gave."""
    for flag, values in vars(args).get("typed", {}).items():
        overridden(flag, values)
    return {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
