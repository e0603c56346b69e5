"""Warnings that point at the caller's own line."""

import sys
import warnings


def warn(message: str, category: type[Warning] = UserWarning, *, in_summary: bool = False) -> None:
    """`in_summary` marks one that the summary repeats, so that the command can show it once."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("vintagefit."):
        frame, level = frame.f_back, level + 1
    warning = category(message)
    vars(warning)["in_summary"] = in_summary
    warnings.warn(warning, stacklevel=level)
