"""Groups fitted together beside a loop of single fits, on waves, peaks and sigmoids.

    python benchmarks/bench_routes.py

Each family has 100 groups, which differ widely in their parameters and tenfold in their noise. No
start values are given.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

from vintagefit import fit

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.fitting.families import FAMILIES, group_of

GROUPS = 100
NAMES = "trend and sine", "damped wave", "peak", "two peaks", "logistic", "dose response"


def main():
    warnings.simplefilter("ignore")
    print(f"{'':16}  time over the loop's   groups with a higher sum than alone")
    for name in NAMES:
        family, generator = FAMILIES[name], np.random.default_rng(5)
        table, _ = family._replace(noise=0).simulate(GROUPS, 7)
        noise = family.noise * generator.uniform(0.3, 3, GROUPS)[table["g"]]
        table["y"] = table["y"] + noise * generator.normal(size=len(noise))
        began = time.process_time()
        groups = fit(table, family.model, by="g")
        middle = time.process_time()
        loop = [fit(group_of(table, label), family.model) for label in groups]
        ratio = (middle - began) / (time.process_time() - middle)
        worse = sum(groups[k].rss > alone.rss * (1 + 1e-6) for k, alone in enumerate(loop))
        print(f"{name:16}{ratio:22.2f}{worse:38}", flush=True)


if __name__ == "__main__":
    main()
