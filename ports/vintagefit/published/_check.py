"""Replay jobs, and hold what they print against the publications."""

from collections.abc import Sequence
from typing import NamedTuple, TextIO

from vintagefit import jobs
from vintagefit.published._comparison import FAILS, Row, aligned, summary, table, tally
from vintagefit.published._fixtures import figures, fixture, system_of
from vintagefit.published._readers import READERS


class Checked(NamedTuple):
    rows: list[Row]
    error: str = ""

    @property
    def failed(self) -> bool:
        return bool(self.error) or any(row.verdict == FAILS for row in self.rows)


def computed(job: str) -> dict[str, float]:
    """Our values, under the names of the figures."""
    return READERS[system_of(job)](job, jobs.listing(job))


def check(job: str) -> Checked:
    published = figures(job)
    try:
        ours, error = computed(job), ""
    except Exception as fault:  # a broken run is a finding, and the other jobs are still checked
        ours, error = {}, f"the run failed, or its listing is not as expected: {fault!r}"
    rows = [
        Row(name, figure, None if figure.standing == "unchecked" else ours.get(name))
        for name, figure in published.items()
    ]
    return Checked(rows, error)


def report_job(job: str, checked: Checked, out: TextIO) -> None:
    out.write(f"{fixture(system_of(job))['title']}\n\n{table(checked.rows)}\n")
    out.write(f"{job}: {checked.error or summary(checked.rows)}\n")


def report_jobs(names: Sequence[str], results: Sequence[Checked], out: TextIO) -> None:
    every = [row for checked in results for row in checked.rows]
    lines = [("job", "figures", *tally(every))]
    for name, rows in zip([*names, "all"], [*(each.rows for each in results), every], strict=True):
        lines.append((name, str(len(rows)), *map(str, tally(rows).values())))
    out.write("\n".join(aligned(lines)) + "\n\n")
    for name, checked in zip(names, results, strict=True):
        if checked.failed:
            out.write(f"{name} FAILS: {checked.error or f'see vintagefit replay {name} --check'}\n")
    if not any(checked.failed for checked in results):
        out.write("No figure fails.\n")
