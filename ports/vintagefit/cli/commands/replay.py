"""Print a publication's sample run, computed afresh; check it or draw it."""

import argparse
import sys

from vintagefit import jobs

EXAMPLE = "vintagefit replay odrpack-explicit"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", nargs="?", help="leave out to list the jobs")
    parser.add_argument(
        "--check",
        action="store_true",
        help="print each published figure beside ours, or without JOB a summary of all jobs;"
        " the status is 1 if a figure fails",
    )


def run(args: argparse.Namespace) -> int:
    if args.check:
        return _check(args.job)
    if args.job is None:
        _list_jobs()
    else:
        jobs.load(args.job).main(sys.stdout)
    return 0


def _list_jobs() -> None:
    width = max(map(len, jobs.names()))
    for name in jobs.names():
        summary = (jobs.load(name).__doc__ or "").partition("\n")[0]
        print(f"{name:{width}}  {summary}")


def _check(job: str | None) -> int:
    from vintagefit.published._check import check, report_job, report_jobs

    names = jobs.names() if job is None else [job]
    results = [check(name) for name in names]
    if job is None:
        report_jobs(names, results, sys.stdout)
    else:
        report_job(job, results[0], sys.stdout)
    return int(any(checked.failed for checked in results))
