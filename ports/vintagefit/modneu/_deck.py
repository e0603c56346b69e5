"""MODNEU as it was run: on a deck of cards."""

import os
from collections.abc import Iterator
from typing import Any, TextIO

from vintagefit.modneu._entry import modneu
from vintagefit.modneu._records import ModneuResult, SearchError
from vintagefit.modneu.original._common import Fun
from vintagefit_legacy.cards import Deck
from vintagefit_legacy.host.text import name_of, read_text

_I6 = 6
_5E16_7 = (5, 16, 7)
_72I1 = 72


def run_deck(deck: str | os.PathLike[str] | TextIO, fun: Fun, **options: Any) -> list[ModneuResult]:
    """Fit each data set of a *deck*: a text file in the layout of the original's punched cards.

    Parameters
    ----------
    deck : file name or text stream
        One card to a line: N (I6), IPE (I6), M (I6); Z, EXPE, VEXPE, X and AVD (each 5E16.7);
        MARK (72I1); EPS (E16.7). N and M count the parameters and the points, and the rest are
        the arguments of `modneu`. I6 is an integer in 6 columns, 5E16.7 five numbers in 16 each.
    fun : callable
        The model, as for `modneu`.
    **options
        The keyword-only arguments of `modneu`, except `ipe`.

    Returns
    -------
    list of ModneuResult
        One for each data set. The first that fails raises what `modneu` raises; a card that
        cannot be read raises a ValueError that names it and the columns.
    """
    title, results = name_of(deck), []
    for number, data in enumerate(_data_sets(Deck(read_text(deck), title)), 1):
        try:
            results.append(modneu(fun, **data, **options))
        except (ValueError, SearchError) as error:
            if number > 1:
                error.args = (f"data set {number}: {error}",)
            raise
    if not results:
        raise ValueError(f"{title} has no cards")
    return results


def _data_sets(cards: Deck) -> Iterator[dict[str, Any]]:
    """The cards that MODNEU, ENEXPE and SPOINT read, checked before any of them is printed."""
    while cards.more():
        if (n := cards.integer("N", _I6)) < 1:
            raise cards.error(f"is {n}: IMPERMISSIBLE NUMBER OF PARAMETERS")
        if (ipe := cards.integer("IPE", _I6)) not in (0, 1):
            raise cards.error(f"is {ipe}, not 0 or 1")
        if (m := cards.integer("M", _I6)) < 1:
            raise cards.error(f"is {m}, but it is the number of points")
        data = {
            "z": cards.reals("Z", m, _5E16_7),
            "expe": cards.reals("EXPE", m, _5E16_7),
            "vexpe": cards.reals("VEXPE", m, _5E16_7),
            "x": cards.reals("X", n, _5E16_7, optional=True),
            "avd": cards.reals("AVD", n, _5E16_7),
            "mark": cards.flags("MARK", n, _72I1),
        }
        if (eps := cards.real("EPS", *_5E16_7[1:])) <= 0:
            raise cards.error(f"is {eps:g}, but it must be positive")
        yield {**data, "eps": eps, "ipe": ipe}
