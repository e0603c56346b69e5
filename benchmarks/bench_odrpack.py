"""ODRPACK95 and the `scipy.odr` interface beside `scipy.odr` and the `odrpack` package.

Every fit is explicit, with forward differences and default tolerances.
"""

import subprocess
import sys
import time
import warnings
from functools import partial

import numpy as np
import odrpack
from _timing import best_times

from vintagefit import scipy_odr
from vintagefit.odrpack import odr

try:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        from scipy import odr as scipys_odr
except ImportError:
    scipys_odr = None


def decay(beta, x):
    return beta[0] * np.exp(beta[1] * x) + beta[2]


def two_responses(beta, x):
    first = beta[0] * np.exp(beta[1] * x[0]) + beta[2] * x[1]
    return np.array([first, beta[3] * x[1] * x[2] + beta[4]])


def simple_case(n):
    rng = np.random.default_rng(n)
    x = np.linspace(0.1, 5.0, n)
    y = decay([2.0, -0.7, 0.5], x) + rng.normal(0, 0.02, n)
    return decay, [1.5, -0.5, 0.3], x + rng.normal(0, 0.02, n), y, None, None


def full_case(n):
    """m = 3 and q = 2, with full weight matrices for each observation."""
    rng = np.random.default_rng(n)
    x = rng.uniform(0.5, 3.0, (3, n))
    y = two_responses([2.0, -0.7, 0.5, 1.2, 0.3], x) + rng.normal(0, 0.02, (2, n))
    we, wd = ((np.eye(k) + 0.3)[:, :, None] * rng.uniform(0.5, 2, n) for k in (2, 3))
    return two_responses, [1.5, -0.5, 0.3, 1.0, 0.5], x + rng.normal(0, 0.02, x.shape), y, we, wd


def through_odr(model, start, x, y, we, wd):
    def fcn(n, m, p, q, ldn, ldm, ldnp, beta, xplusd, ifixb, ifixx, ldifx, ideval, f, fjacb, fjacd):
        if m == 1:
            f[:, 0] = model(beta, xplusd[:, 0])
        else:
            f.T[...] = model(beta, xplusd.T)
        return 0

    m, q = (1, 1) if we is None else (len(x), len(y))
    we, wd = (None, None) if we is None else (we.T, wd.T)
    return odr(fcn, x.shape[-1], m, len(start), q, start, y.T, x.T, None, we, wd, iprint=0)


def through_classes(module, model, start, x, y, we, wd):
    return module.ODR(module.Data(x, y, we, wd), module.Model(model), start).run()


def through_package(model, start, x, y, we, wd):
    return odrpack.odr_fit(lambda x, beta: model(beta, x), x, y, start, weight_y=we, weight_x=wd)


def compare(label, case):
    ours = {"odr": through_odr, "scipy_odr": partial(through_classes, scipy_odr)}
    peers = {"odrpack": through_package}
    if scipys_odr is not None:
        peers["scipy.odr"] = partial(through_classes, scipys_odr)
    runs = {name: partial(run, *case) for name, run in (ours | peers).items()}
    for run in runs.values():
        np.testing.assert_allclose(run().beta, runs["odrpack"]().beta, rtol=1e-4)
    times = best_times(runs)
    fastest = min(times[name] for name in peers)
    cells = [f"{name} {1e3 * seconds:.3f} ms" for name, seconds in times.items()]
    cells += [f"{name} at {fastest / times[name]:.2f}x the faster peer" for name in ours]
    print(f"{label:26}{', '.join(cells)}")


def alone(name, n):
    """Time and peak memory of one fit; run in a process of its own."""
    import resource

    case = simple_case(n)
    run = through_odr if name == "odr" else partial(through_classes, scipy_odr)
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        run(*case)
        seconds.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    each = 1e9 * min(seconds) / n
    print(f"{name}, n = {n:,}: {min(seconds):.3f} s, {each:.0f} ns a point, peak {peak:.0f} MB")


def main():
    # First, while this process is small: a child's peak starts from its parent's.
    for name in ("odr", "scipy_odr"):
        for n in (250_000, 500_000, 1_000_000):
            subprocess.run([sys.executable, __file__, name, str(n)], check=True)
    for n in (12, 100, 300, 1_000, 100_000):
        compare(f"n = {n:,}", simple_case(n))
    for n in (1_000, 100_000):
        compare(f"m = 3, q = 2, n = {n:,}", full_case(n))


if __name__ == "__main__":
    if len(sys.argv) == 3:
        alone(sys.argv[1], int(sys.argv[2]))
    else:
        main()
