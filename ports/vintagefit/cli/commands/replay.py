"""Print a publication's sample run, computed afresh; check it, draw it or copy it."""

import argparse
import sys

from vintagefit import jobs
from vintagefit.cli._outputs import check_outputs, deliver

EXAMPLE = "vintagefit replay odrpack-explicit"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", metavar="JOB", nargs="?", help="a sample program; omit to list them")
    instead = parser.add_mutually_exclusive_group().add_argument
    source = "print the job as a Python script, to copy and change"
    instead("--source", action="store_true", help=source)
    check = "print each published figure beside ours, or without JOB a summary of all jobs"
    instead("--check", action="store_true", help=f"{check}; the status is 1 if a figure fails")
    add("--plot", metavar="FILE", help="also draw the job, as .png, .svg or .pdf")
    add("--overwrite", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> int:
    if args.job is not None:
        jobs.require(args.job)
    elif args.source or args.plot is not None:
        flag = "--source" if args.source else "--plot"
        raise ValueError(f"{flag} needs a JOB; vintagefit replay lists them")
    if args.plot is not None:
        check_outputs([], args.plot, overwrite=args.overwrite)
    elif args.overwrite:
        raise ValueError("--overwrite needs --plot")
    names = jobs.names() if args.job is None else [args.job]
    failed = False

    def show() -> None:
        nonlocal failed
        if args.check:
            from vintagefit.published._check import check, report_job, report_jobs

            results = [check(name) for name in names]
            if args.job is None:
                report_jobs(names, results, sys.stdout)
            else:
                report_job(args.job, results[0], sys.stdout)
            failed = any(checked.failed for checked in results)
        elif args.source:
            sys.stdout.write(jobs.source(args.job))
        elif args.job is None:
            for name in names:
                summary = (jobs.load(name).__doc__ or "").partition("\n")[0]
                print(f"{name.ljust(max(map(len, names)))}  {summary}")
        else:
            jobs.load(args.job).main(sys.stdout)

    def save_plot() -> None:
        from vintagefit.jobs.pictures import draw
        from vintagefit_legacy.host.plotter import save_figure

        save_figure(draw(args.job), args.plot, overwrite=args.overwrite)

    deliver(show, *[save_plot] * (args.plot is not None))
    return int(failed)
