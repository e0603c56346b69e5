"""The files that a command writes: checked before the work, and each tried whatever fails."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress


def check_outputs(
    inputs: Iterable[str | None], plot: str | None, table: str | None = None, *, overwrite: bool
) -> None:
    from vintagefit_legacy.files import check_writable
    from vintagefit_legacy.plotter import check_target

    sources = [name for name in inputs if name is not None]
    for name, check in ((plot, check_target), (table, check_writable)):
        if name is None:
            continue
        if any(_is_same(name, source) for source in sources):
            raise ValueError(f"{name} is an input, and is never written to; give another name")
        try:
            check(name, overwrite=overwrite)
        except FileExistsError:
            raise ValueError(f"{name} exists; give another name, or --overwrite") from None
    if plot and table and os.path.realpath(plot) == os.path.realpath(table):
        raise ValueError(f"{plot} cannot hold both the picture and the table; give two names")


def _is_same(name: str, source: str) -> bool:
    with suppress(OSError, ValueError, AttributeError):  # what is absent cannot be overwritten
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        return os.path.samestat(os.stat(name), read)
    return False


def deliver(*steps: Callable[[], None]) -> None:
    """Take every step before raising, so that a closed pipe does not cost the picture."""
    errors: list[Exception] = []
    for step in steps:
        try:
            step()
        except (OSError, ValueError) as error:
            errors.append(error)
    if errors:
        raise min(errors, key=lambda error: isinstance(error, BrokenPipeError))
