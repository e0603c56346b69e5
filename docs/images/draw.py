"""Redraw the picture on top of each port's page: the first part of a job's, in few colours."""

import io
from pathlib import Path

from PIL import Image

from vintagefit.jobs.pictures import draw

JOBS = "crunch-demo", "modneu-line", "odrpack-explicit", "peide-exponential", "simplex-normal"


def main() -> None:
    for job in JOBS:
        figure, whole = draw(job), io.BytesIO()
        figure.savefig(whole, format="png", dpi=150)
        image = Image.open(whole).convert("RGB")
        share = figure.subfigs[0].bbox.height / figure.bbox.height
        top = image.crop((0, 0, image.width, round(share * image.height)))
        small = top.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(Path(__file__).with_name(f"{job.partition('-')[0]}-method.png"), optimize=True)


if __name__ == "__main__":
    main()
