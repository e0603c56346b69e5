"""The options of every command that reads a table."""

import argparse
from typing import Any

_OPTIONS = {
    "header": ("LINE", "the line that names the columns, from 1, or none"),
    "skip": ("N", "the number of lines to pass over at the top"),
    "sheet": ("NAME", "a workbook's sheet, by name or by number from 1"),
    "delimiter": ("SIGN", "comma, semicolon, tab, space or a character"),
    "decimal": ("MARK", "point or comma"),
    "encoding": ("NAME", "such as cp1252"),
    "dates": ("ORDER", "of day, month and year: dmy, mdy or ymd"),
    "origin": ("WHEN", "the date or clock time that counts as 0 (default: the earliest)"),
}


def add_table_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading DATA: text, a workbook, or - for standard input (by default these are worked out)"
    )
    for name, (metavar, meaning) in _OPTIONS.items():
        group.add_argument(f"--{name}", metavar=metavar, help=meaning)


def table_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `load_table` that the user gave."""
    return {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
