"""A sheet of a workbook as text with tabs, which is then read like any other.

calamine lays a sheet out in memory whole, and ends the process if it cannot: a small file with
one far cell asks for gigabytes. So it runs in a process of its own, `_sheet.py`.
"""

import importlib.util
import io
import json
import os
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

from vintagefit_legacy.host.text import MOST_BYTES, ZIP

_REMEDY = "save the data as CSV"
_SECONDS, _SECONDS_PER_MB = 30, 10
_PYTHON = re.compile(r"(platform-)?(python|pypy)[\d.]*(w|t|d|m|_d)*(\.exe)?", re.IGNORECASE)


class Sheet(NamedTuple):
    name: str
    merged: list[list[int]]  # the top, left, bottom and right of each range, from 0


def read_sheet(data: bytes, name: str, sheet: str | None, decimal: str | None) -> tuple[Sheet, str]:
    """A sheet and its text: by default the first visible one that holds a number."""
    if data.startswith(ZIP):
        _check_archive(data, name)
    if importlib.util.find_spec("python_calamine") is None:
        raise ValueError(
            f"{name}: reading a workbook needs python-calamine; "
            f"pip install python-calamine (the extra 'workbooks'), or {_REMEDY}"
        )
    script = Path(__file__).with_name("_sheet.py")
    if not (_has_interpreter() and script.is_file()):
        raise ValueError(
            f"{name}: a workbook is read by a second Python process, which this program cannot "
            f"start, since it is frozen or embeds Python (sys.executable is {sys.executable!r}); "
            f"{_REMEDY}, or pass it as a data frame"
        )
    try:
        child = subprocess.run(
            [sys.executable, "-P", os.fspath(script), json.dumps([sheet, decimal])],
            input=data,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            timeout=_SECONDS + _SECONDS_PER_MB * len(data) / 1e6,
            check=True,
        )
    except subprocess.SubprocessError:
        cause = "the workbook is damaged, or a sheet is too large to hold"
        raise ValueError(f"{name}: {cause}; {_REMEDY}") from None
    answer = json.loads(child.stdout)
    if "error" in answer:
        raise ValueError(f"{name}: {answer['error']}")
    if answer["other"] is not None:
        doubt = f"sheet {answer['sheet']!r} is read, though {answer['other']!r} has numbers too"
        warnings.warn(f"{name}: {doubt}; choose with --sheet", stacklevel=4)
    return Sheet(answer["sheet"], answer["merged"]), answer["text"]


def _has_interpreter() -> bool:
    """Otherwise `sys.executable` may be the program that we are part of, and would run again."""
    if not sys.executable or getattr(sys, "frozen", False) or "__compiled__" in globals():
        return False
    path = Path(sys.executable)
    return path.is_file() and any(_PYTHON.fullmatch(each.name) for each in (path, path.resolve()))


def _check_archive(data: bytes, name: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise ValueError(f"{name}: this workbook or zip file is damaged or cut short") from None
    if not any(m.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for m in members):
        raise ValueError(f"{name}: this is a zip file, but no workbook; unpack it, or {_REMEDY}")
    if sum(each.file_size for each in members) > MOST_BYTES:
        limit = f"{MOST_BYTES / 1e6:g} MB"
        raise ValueError(f"{name}: the workbook unpacks to over the limit of {limit}; {_REMEDY}")
