"""A page for each replay, computed as the site is built."""

from itertools import groupby
from pathlib import Path

from sphinx.util.display import status_iterator

from vintagefit import jobs
from vintagefit.jobs.pictures import draw
from vintagefit_site.markdown import toctree

_MOST_LINES, _FIRST_LINES = 2000, 40

_PAGE = """\
# {job}

{summary} [About {program}](../{system}.md).

## Picture

```sh
vintagefit replay {job} --plot {job}.png
```

![The picture of {job}]({job}.png)

## Listing

```sh
vintagefit replay {job}
```

{extent} With `--check`, the command prints each published figure beside ours.

```{{literalinclude}} {job}.txt
:class: listing
:lines: 1-{shown}
```

## Source

```sh
vintagefit replay {job} --source
```

You can also [download the script](path:{job}.py).

```{{literalinclude}} {job}.py
:class: source
:language: python
```
"""

_CARD = """\
````{{container}}
[![The picture of {job}](generated/{job}.png)](generated/{job}.md)

[**{job}**](generated/{job}.md)

{summary}
````
"""


def write(folder: Path) -> str:
    """Write the pages, and return the overview that links to them."""
    names = jobs.names()
    cards = {job: _write_page(job, folder) for job in status_iterator(names, "replaying... ")}
    overview = [
        f"## {_program(system)}\n\n`````{{container}} gallery\n"
        + "\n".join(cards[job] for job in group)
        + "`````\n"
        for system, group in groupby(names, _system)
    ]
    return "\n".join([toctree(f"generated/{job}" for job in names), *overview])


def _system(job: str) -> str:
    return job.partition("-")[0]


def _program(system: str) -> str:
    return "ODRPACK95" if system == "odrpack" else system.upper()


def _write_page(job: str, folder: Path) -> str:
    """Returns the job's card."""
    listing = jobs.listing(job)
    (folder / f"{job}.txt").write_text(listing, encoding="utf-8")
    (folder / f"{job}.py").write_text(jobs.source(job), encoding="utf-8")
    draw(job).savefig(folder / f"{job}.png", dpi=120)

    shown = lines = len(listing.splitlines())
    extent = f"You can also [download the listing](path:{job}.txt)."
    if lines > _MOST_LINES:
        shown = _FIRST_LINES
        extent = f"These are the first {shown} of [its {lines:,} lines](path:{job}.txt)."
    summary = (jobs.load(job).__doc__ or "").partition("\n")[0]
    system = _system(job)
    page = _PAGE.format(
        job=job,
        summary=summary,
        system=system,
        program=_program(system),
        extent=extent,
        shown=shown,
    )
    (folder / f"{job}.md").write_text(page, encoding="utf-8")
    return _CARD.format(job=job, summary=summary)
