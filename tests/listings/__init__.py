"""Golden listings: the layout exactly, the figures within a tolerance."""

import io
from pathlib import Path

from vintagefit import jobs
from vintagefit.listings import check_fn
from vintagefit.listings._fields import REAL, WHOLE, fields, value

LISTINGS = Path(__file__).resolve().parents[2] / "fixtures" / "listings"


def replay(job):
    out = io.StringIO()
    jobs.load(job).main(out)
    return out.getvalue()


def _finite(line):
    return [field for field in fields(line) if field.kind in (REAL, WHOLE)]


def _masked(line):
    for field in _finite(line):
        line = (
            line[: field.end - len(field.text)].rstrip(" ").ljust(field.end, "#")
            + line[field.end :]
        )
    return line


def layout(text):
    """The lines, blank ones too, with each number and the blanks before it masked."""
    return [_masked(line.rstrip()) for line in text.splitlines()]


def numbers(text):
    return [float(value(field)) for line in text.splitlines() for field in _finite(line)]


def check_listing(file_regression, name, text, *, rel=1e-6, abs_=1e-12):
    """Compare with `fixtures/listings/NAME.txt`; with `rel=None`, the layout alone."""

    def check(obtained, expected):
        ours, golden = obtained.read_text(encoding="utf-8"), expected.read_text(encoding="utf-8")
        assert layout(ours) == layout(golden)
        if rel is not None:
            check_fn(rtol=rel, atol=abs_, last_digit=False)(obtained, expected)

    file_regression.check(text, fullpath=LISTINGS / f"{name}.txt", check_fn=check, encoding="utf-8")
