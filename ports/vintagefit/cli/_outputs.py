"""The files that a command writes: checked before the work, and each tried whatever fails."""

import os
import sys
from collections.abc import Callable, Iterable

from vintagefit_legacy.host.files import check_not_input, check_writable, same_file
from vintagefit_legacy.host.plotter import check_target


def check_outputs(
    inputs: Iterable[str | None], plot: str | None, table: str | None = None, *, overwrite: bool
) -> None:
    sources = [sys.stdin if name == "-" else name for name in inputs]
    for name, check in ((plot, check_target), (table, check_writable)):
        if name is None:
            continue
        check_not_input(name, sources)
        try:
            check(name, overwrite=overwrite)
        except FileExistsError:
            raise ValueError(f"{name} exists; give another name, or --overwrite") from None
    if plot and table and os.path.realpath(plot) == os.path.realpath(table):
        raise ValueError(f"{plot} cannot hold both the picture and the table; give two names")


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
