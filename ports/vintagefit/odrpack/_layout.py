"""Where each value stands in WORK and IWORK (chapter 5 of the guide)."""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple


class WorkLocations(NamedTuple):
    """Locations in WORK, counted from 1, under the guide's names; `lwkmn` is its length."""

    deltai: int
    epsi: int
    xplusi: int
    fni: int
    sdi: int
    vcvi: int
    rvari: int
    wssi: int
    wssdei: int
    wssepi: int
    rcondi: int
    etai: int
    olmavi: int
    taui: int
    alphai: int
    actrsi: int
    pnormi: int
    rnorsi: int
    prersi: int
    partli: int
    sstoli: int
    taufci: int
    epsmai: int
    beta0i: int
    betaci: int
    betasi: int
    betani: int
    si: int
    ssi: int
    ssfi: int
    qrauxi: int
    ui: int
    fsi: int
    fjacbi: int
    we1i: int
    diffi: int
    deltsi: int
    deltni: int
    ti: int
    tti: int
    omegai: int
    fjacdi: int
    wrk1i: int
    wrk2i: int
    wrk3i: int
    wrk4i: int
    wrk5i: int
    wrk6i: int
    wrk7i: int
    loweri: int
    upperi: int
    lwkmn: int


class IworkLocations(NamedTuple):
    """Locations in IWORK, counted from 1, under the guide's names; `liwkmn` is its length."""

    msgbi: int
    msgdi: int
    ifix2i: int
    istopi: int
    nnzwi: int
    nppi: int
    idfi: int
    jobi: int
    iprini: int
    luneri: int
    lunrpi: int
    nrowi: int
    ntoli: int
    netai: int
    maxiti: int
    niteri: int
    nfevi: int
    njevi: int
    int2i: int
    iranki: int
    ldtti: int
    boundi: int
    liwkmn: int


@lru_cache(maxsize=64)
def dwinf(n: int, m: int, np_: int, nq: int, ldwe: int, ld2we: int, isodr: bool) -> WorkLocations:
    """Where each value stands in `work`, counted from 1, under the names in ODRPACK95's guide.

    ``work[dwinf(...).sdi - 1]`` is the first standard error. The sizes are those given to `odr`.
    `ldwe` and `ld2we` are the first two dimensions of `we`, at most `n` and `nq`. Both
    are 1 without `we` and for an implicit model. `isodr` is false for ordinary least squares.
    """
    if min(n, m, np_, nq, ldwe, ld2we) < 1:
        return WorkLocations._make([1] * len(WorkLocations._fields))
    common = [n * m, n * nq, n * m, n * nq, np_, np_ * np_, *[1] * 17, *[np_] * 9]
    common += [n * nq, n * np_ * nq, ldwe * ld2we * nq, nq * (np_ + m)]
    for_delta = [*[n * m] * 4, nq * nq, n * m * nq, n * m * nq]
    last = [n * nq, np_, m * m, m, n * nq * np_, 5 * nq, np_, np_]
    starts = list(accumulate(common + (for_delta if isodr else []) + last, initial=1))
    if not isodr:
        starts[len(common) : len(common)] = [1] * len(for_delta)
    return WorkLocations._make(starts)


@lru_cache(maxsize=64)
def diwinf(m: int, np_: int, nq: int) -> IworkLocations:
    """As `dwinf`, for `iwork`: ``iwork[diwinf(...).niteri - 1]`` is the number of iterations."""
    if min(m, np_) < 1:
        return IworkLocations._make([1] * len(IworkLocations._fields))
    lengths = [nq * np_ + 1, nq * m + 1, np_, *[1] * 18, np_ - 1]
    return IworkLocations._make(accumulate(lengths, initial=1))
