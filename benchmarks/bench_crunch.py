"""CRUNCH's DEMO point by point and vectorised, and Ratkowsky's limits beside MINOS."""

import io

import numpy as np
from _timing import best_times
from iminuit import Minuit

from vintagefit.crunch import confidence_region, crunch
from vintagefit.jobs import crunch_demo, crunch_ratkowsky
from vintagefit.jobs.crunch_ratkowsky import ratkowsky_ssr


def demo():
    arguments = crunch_demo.arguments()
    times = best_times(
        {
            "point by point": lambda: crunch(**arguments, filn=io.StringIO()),
            "vectorised": lambda: crunch(**arguments, filn=io.StringIO(), vectorized=True),
        }
    )
    print("DEMO, 10,000 points and their file, with the same NumPy SSR")
    for name, seconds in times.items():
        print(f"  {name:28}{1e3 * seconds:8.1f} ms")
    print(f"  vectorised is {times['point by point'] / times['vectorised']:.1f} times faster")


def limits():
    region = crunch_ratkowsky.refined()

    def minos():
        minuit = Minuit(lambda p: float(ratkowsky_ssr(p)), region.optimum)
        minuit.errordef = region.threshold - region.minimum
        with np.errstate(over="ignore"):
            return minuit.migrad().minos()

    def ours(**options):
        return lambda: confidence_region(ratkowsky_ssr, region.optimum, 15, **options)

    times = best_times(
        {
            "iminuit's MINOS, limits": minos,
            "limits": ours(n_points=0),
            "limits and points": ours(),
            "the same, vectorised": ours(vectorized=True),
        }
    )
    print("confidence_region on Ratkowsky's model")
    for name, seconds in times.items():
        ratio = seconds / times["iminuit's MINOS, limits"]
        print(f"  {name:28}{1e3 * seconds:8.1f} ms  {ratio:5.2f} of MINOS's time")


if __name__ == "__main__":
    demo()
    limits()
