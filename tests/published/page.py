"""The text of docs/fidelity.md, from the fixtures alone."""

from collections import Counter
from pathlib import Path

from tests.published.measure import RUNS
from vintagefit import jobs
from vintagefit.published import figures
from vintagefit.published._fixtures import entries, fixture, system_of

PAGE = Path(__file__).resolve().parents[2] / "docs" / "fidelity.md"
SYSTEMS = ("odrpack", "peide", "modneu", "crunch", "simplex")
OF_A_PORT = ("reproduced", "consistent", "missed", "unchecked")
APART = ("input", "formula", "scipy")

RULES = """## The rules

A *figure* is one printed number, and a value printed twice counts twice. A *port* is our version of
one of the five programs, and a *job* is one of their published runs. A figure *matches* if ours,
rounded or cut off, gives the printed digits; the old machines did one or the other. Ours is read
from the job's printed report wherever that shows it. Each figure has one standing:

| Standing | Meaning |
| --- | --- |
| reproduced | A port computes it, and it matches. |
| consistent | It matches, but we used our result to read the scan, or to order the operations. |
| missed | It does not match, or rounding decides whether it does. Ours must be within bounds. |
| unchecked | It needs data that were never printed. |
| input | An input printed again, a default (such as ODRPACK95's scales and steps) or a constant. |
| formula | A value of the job's own function or derivative. |
| scipy | Computed by SciPy: PEIDE's simulated observations, CRUNCH's optima and F point. |

The last three are checked like the others, but say little of a port, and are counted apart.
Three data sets that the publications omit, or that our scans lost, were recalled by a language
model, and are [not the authors' own](credits.md#reconstructions).
"""

BOUNDS = f"""\
For each miss, the check still demands that our value lie between two bounds.
A bound is *derived* from the cause of the miss, or *judged* (a round allowance, chosen with our
value in view), or *measured* without regard to the printed value, by
`python -m tests.published.measure JOB`:

- *Rounding:* the range of {RUNS["rounding"]:,} runs whose start is off by up to 1e-14 of itself,
  widened by a tenth on each side. An ODRPACK95 figure that changes in any such run is a miss,
  but for two things that are settled at the start: the estimate of NDIGIT where the model is
  plain arithmetic, and the calls of the derivative checker, which change in one run of a hundred.
- *Settings:* the range of {RUNS["settings"]} runs with each tolerance off by up to a factor of ten,
  and random break-points.

A printed figure outside its measured bounds is one that the measured cause does not explain.
Of 500 further runs of `odrpack-bounds`, 2 left a bound, so a sound machine may rarely fail there.

Another processor rounds differently in every step, not only at the start. With last bits changed
at random in each factorization and each exp, sin and cos, `odrpack-implicit` took 17 to 20
iterations and 205 to 240 calls in 500 runs (printed: 18 and 217). No figure failed the check in
these, nor in 100 such runs each of `odrpack-explicit` and `odrpack-multiresponse`.
"""


ALGOL = """## PEIDE beside the ALGOL

PEIDE's report prints only one run in full. For more, the ALGOL 60 text of PEIDE in the library
NUMAL was translated into C by GNU MARST. It was run in IEEE double precision
on 56 synthetic problems of chemical kinetics, with and
without break-points. Forty runs were kept: those whose steps stayed the same under eight changes
of the start, of up to 1e-12 of itself. They end with status 0, 1, 2 or 4.

In all forty, `vintagefit.peide.original.peide` has the same status and counts, and the same
sequence of integrations and minimizations, with the same numbers of break-points and of steps and
the same weights. The estimates and the norms agree to 5e-10 of themselves, and the test allows
1e-6. `tests/peide/test_paths.py` compares them if the recorded runs, which are not in the
repository, lie in `../shared`.
"""


def of_system(system):
    return [f for job in jobs.names() if system_of(job) == system for f in figures(job).values()]


def headline():
    """The README's sentence, up to its full stop."""
    count = Counter(f.standing for system in SYSTEMS for f in of_system(system))
    return (
        f"Of {sum(count[each] for each in OF_A_PORT):,} numbers that these programs computed and"
        f" the publications print, {count['reproduced']:,} come out again to the last digit"
    )


def _table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)


def _totals():
    groups = {fixture(system)["title"]: of_system(system) for system in SYSTEMS}
    groups["All"] = every = [f for group in groups.values() for f in group]
    rows = []
    for name, group in groups.items():
        count = Counter(f.standing for f in group)
        rows.append([name, f"{len(group):,}", *(count[each] for each in OF_A_PORT + APART)])
    corrected = sum(f.standing == "reproduced" and f.reading != f.printed for f in every)
    apart = sum(f.standing in APART and f.bounds is not None for f in every)
    return (
        f"{headline()}.\nFor {corrected} of them our scan is damaged, and a language model supplied"
        " the reading. These are\nmarked as model-labelled, and the check prints the evidence."
        " Most of the others depend on rounding, or\non data or settings that were never printed;"
        f" each has its reason below.\nAnother {sum(f.standing in APART for f in every)} figures,"
        " such as inputs that a program only prints again, are counted apart.\n\n"
        + _table(["Publication", "Printed", *OF_A_PORT, *APART], rows)
        + f"\nOf those counted apart, {apart} are misses too, and are listed with the rest.\n"
    )


def _misses(job):
    published, groups = figures(job), {}
    for name, fields in entries(job):
        if "miss" in fields:
            groups.setdefault(fields["miss"], (fields, []))[1].append(published[name])
    for fields, group in groups.values():
        basis = fields.get("basis")
        if "measured" in fields:
            outside = sum(not f.bounds[0] <= f.value <= f.bounds[1] for f in group)
            basis = f"Measured: {fields['measured']}; {outside or 'none'} of the printed outside"
        yield f"`{job}`", len(group), fields["what"], fields["reason"], basis


def render():
    names = sorted(jobs.names(), key=lambda job: SYSTEMS.index(system_of(job)))
    every = [(job, name, f) for job in names for name, f in figures(job).items()]
    consistent = [
        (f"`{job}`", name, f.note) for job, name, f in every if f.standing == "consistent"
    ]
    unchecked = Counter((job, f.note) for job, _, f in every if f.standing == "unchecked")
    misses = [row for job in names for row in _misses(job)]
    misses += [(f"`{job}`", n, "all", note, "Unchecked") for (job, note), n in unchecked.items()]
    return "\n".join(
        [
            "# Fidelity\n",
            "This page counts how much of the five programs' published output we reproduce.\n"
            "[`vintagefit replay JOB --check`](published.md) prints every figure beside ours, with"
            " its bounds.\n[Errata](errata.md) has the originals' mistakes."
            " `python -m tests.published` makes this page from `fixtures/`.\n",
            "## The totals\n",
            _totals(),
            RULES,
            "## Consistent, not reproduced\n",
            _table(["Job", "Figure", "Why"], consistent),
            "## The misses\n",
            _table(["Job", "Figures", "Which", "Why", "Bounds"], misses),
            BOUNDS,
            ALGOL,
        ]
    )
