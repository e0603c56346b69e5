"""The files that a command writes: checked before the work, and each tried whatever fails."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from vintagefit_legacy.host.files import check_not_input, check_writable, same_file
from vintagefit_legacy.host.plotter import check_target


def check_outputs(
    inputs: Iterable[str | None],
    plot: str | None,
    table: str | None = None,
    path_plot: str | None = None,
    *,
    overwrite: bool,
) -> None:
    sources, taken = [sys.stdin if name == "-" else name for name in inputs], dict[str, str]()
    outputs = {"the picture": plot, "the table": table, "the picture of the path": path_plot}
    for what, name in outputs.items():
        if name is None:
            continue
        check_not_input(name, sources)
        try:
            (check_writable if what == "the table" else check_target)(name, overwrite=overwrite)
        except FileExistsError:
            raise ValueError(f"{name} exists; give another name, or --overwrite") from None
        if (first := taken.setdefault(os.path.realpath(name), what)) != what:
            raise ValueError(f"{name} cannot hold both {first} and {what}; give two names")


def has_one_reader() -> bool:
    """Whether standard output and standard error go to one terminal, pipe or file."""
    with suppress(OSError, ValueError, AttributeError):
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    return False


def check_standard_output(inputs: Iterable[str | None]) -> None:
    for name in inputs:
        if same_file(sys.stdout, sys.stdin if name == "-" else name):
            raise ValueError(f"standard output goes to the input {name}; send it to another file")


def deliver(*steps: Callable[[], None]) -> None:
    """Take every step before raising, so that one file's failure does not cost the next."""
    errors: list[Exception] = []
    for step in steps:
        try:
            step()
        except (OSError, ValueError) as error:
            errors.append(error)
    if errors:
        raise errors[0]
