"""Redraw the pictures of the methods: a part of a job's on each port's page."""

import io
import sys
from pathlib import Path

from PIL import Image

from vintagefit.crunch import confidence_region
from vintagefit.jobs.pictures import draw
from vintagefit.pictures._figure import path_figure

HERE = Path(__file__).resolve().parent
PARTS = {  # which part of the job's picture shows the method
    "crunch-demo": 1,
    "modneu-line": 0,
    "odrpack-explicit": 0,
    "peide-exponential": 0,
    "simplex-normal": 0,
}


def save(figure, name, part=None):
    whole = io.BytesIO()
    figure.savefig(whole, format="png", dpi=120)
    image = Image.open(whole).convert("RGB")
    if part is not None:
        shares = 1 - figure.subfigs[part].bbox.intervaly / figure.bbox.height
        bottom, top = (round(share * image.height) for share in shares)
        image = image.crop((0, top, image.width, bottom))
    image.save(HERE / name, optimize=True)


def five_methods():
    """All five programs on the curved valley of y = a (1 - exp(-k x)), with made-up data."""
    sys.path.insert(0, str(HERE.parents[1]))
    from tests.pictures.searches import PROBLEMS

    problem = PROBLEMS[2]
    found = problem.paths() | {"SIMPLEX": problem.simplex(step=(5, 0.1))}
    paths = {name: found[name] for name in ("ODRPACK", "MODNEU", "SIMPLEX", "PEIDE")}  # as in fit
    best = paths["ODRPACK"].points[-1]
    region = confidence_region(problem.sum, best, len(problem.x), vectorized=True).points
    note = "An evaluation by PEIDE includes the derivatives. The model is y = a*(1 - exp(-k*x))."
    return path_figure(problem.sum, problem.names, paths, region=region, vectorized=True, note=note)


def main() -> None:
    for job, part in PARTS.items():
        save(draw(job), f"{job.partition('-')[0]}-method.png", part)
    save(five_methods(), "five-methods.png")


if __name__ == "__main__":
    main()
