"""Any input gives a result or a one-line error. Tables and formulas have tests of their own.

Each case is a good input with a few seeded changes, since noise fails at its first character.
"""

import io
import random
import re
import warnings
from pathlib import Path

import pytest

from vintagefit import simplex
from vintagefit.cli._assignments import assignments, interval, number
from vintagefit.modneu import funpol, run_deck
from vintagefit.modneu._deck import _data_sets
from vintagefit.tables._table import read_table
from vintagefit_legacy.cards import Deck

STORED = Path(__file__).resolve().parents[1] / "fixtures" / "simplex"
ODDITIES = [
    *"0129.,;:=+-*/()[]{}'\"#ETXP \t\n\r\0\x1b\xa0\xb2\u0663\u2028\ufeff",
    *(
        "",
        "99999",
        "9" * 5000,
        "1e308",
        "-1e308",
        "1e-320",
        "1e999",
        "nan",
        "inf",
        "END",
        "(" * 300,
    ),
    *("null", "true", "[]", '["O"]', "1.5", "-1", "99999*1"),
]
CARD = "{:16.7E}".format
DECK = "\n".join(
    ["     1", "     0", "     2", *[CARD(1) + CARD(2)] * 3, *[CARD(1)] * 2, "1", CARD(0.1)]
)
ANSWERS = [
    "2|IP|2|.5|IS1|.1|SL|REL|.1|MF|20|FF|0|SR|.1|Q|5|N|6|Y|7",
    "11|2|0|1|0|2|1||4||G|Y|10|Q|.1|.01|.001|Y|4|2|D|Q",
    "9|1|0|2|Y|1|1||MF|9|Q|N|N|Y|2|9 40|3|1|3|Y|0|2|N|t|x|y|3||7",
    "8|3|9 40|4|1|Y|0|4|N|t|x|y|P|G|5|*|4||N|E|4|4|O|N|Y|N|t|x|y|*|0||8",
]


def changed(text, rng):
    pieces = re.findall(r"[0-9.]+|[A-Za-z]+| +|.", text, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(pieces))
        pieces[k] = rng.choice(["", pieces[k]]) + rng.choice(
            rng.choice([ODDITIES, ODDITIES, pieces])
        )
    return "".join(pieces)


def from_file(read):
    def parse(text):
        Path("input").write_text(text, encoding="utf-8")
        return read("input")

    return parse


def dates(text):
    from_file(read_table)("when;y\n" + "".join(f"{c};1\n" for c in text.split("|"))).column(0)


def lists(convert):
    return lambda text: [convert("-f", *each) for each in assignments("-f", [text], "a=1").items()]


PARSERS = {
    "deck": (lambda text: list(_data_sets(Deck(text, "deck"))), DECK),
    "data": (from_file(simplex.read_data), "2\n\n1, 2 3D0\n2*4 5\n"),
    "format": (
        lambda text: from_file(simplex.read_data)(f"2\n{text}\n 1.5 2.5 3.5\n 4.5 5.5 6.5\n"),
        "(1PE4.1,0P,T5,2(1X,F3.1))",
    ),
    "formatted data": (from_file(simplex.read_data), "1\n(F4.1/I3)\n 1.5\n 12\n  25\n  7\n"),
    "algorithm": (from_file(simplex.load_algorithm_data), (STORED / "version1.alg").read_text()),
    "profile": (from_file(simplex.load_profile), (STORED / "version1.pro").read_text()),
    "picture": (
        lambda text: from_file(simplex.load_picture)(
            f"# SIMPLEX PICTURE, VERSION 1\n{text}"
        ).text(),
        (STORED / "version1.plt").read_text().splitlines()[-1],
    ),
    "values": (lists(number), "a=1.5, 'b c'=max(1,2);k=pi/2"),
    "intervals": (lists(interval), "a=0:,k=-inf:1e3,`t`=1:2"),
    "dates": (dates, "31/03/2024|01/04/2024|2/4/2024"),
    "moments": (dates, "2024-03-31T14:30:00.5+02:00|2024-04-01 09:00+02:00"),
    "clock times": (dates, "11:59:30 AM|12:01:00 PM"),
}


@pytest.mark.parametrize("name", PARSERS)
def test_a_result_or_one_line(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (parse, good), rng, messages = PARSERS[name], random.Random(name), []
    parse(good)
    for _ in range(150):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                parse(changed(good, rng))
            except ValueError as error:
                messages.append(str(error))
        messages += [str(each.message) for each in caught]
    assert messages
    for message in messages:
        assert len(message.splitlines()) == 1
        assert len(message) < 400, message[:200]
        assert not re.search("encountered in|Exceeds the limit|invalid literal", message)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("good", ANSWERS)
def test_typed_answers(good, tmp_path):
    def complaints(answers):
        out = io.StringIO()
        try:
            simplex.run_minsum(
                lambda xo, nvar, pars, *_: pars[0] + pars[1] * xo[0],
                data=simplex.Data([1, 2, 3], [2, 3, 5]),
                algorithm=simplex.AlgorithmData([1, 1], limit=1e-9, max_calls=9),
                answers=io.StringIO("\n".join(answers) + "\n"),
                out=out,
                folder=tmp_path,
            )
        except ValueError as error:
            out.write(f"*** {error}")
        assert out.getvalue().replace("\n", "").replace("\t", "").replace("\xa0", "").isprintable()
        return re.findall(r"^\*\*\* (?!Calculating|the search did not)(.*)", out.getvalue(), re.M)

    rng, answers = random.Random(good), good.split("|")
    assert not complaints(answers)
    for _ in range(20):
        mistyped = answers.copy()
        # A large count is no mistake, but takes long.
        mistyped[rng.randrange(len(answers))] = rng.choice([o for o in ODDITIES if o != "99999"])
        assert not [line for line in complaints(mistyped) if re.match(r"\w+(Error|Warning)", line)]


def test_a_deck_that_never_ends_is_refused():
    class Endless(io.StringIO):
        def read(self, size):
            return "1" * size

    with pytest.raises(ValueError, match="over the limit"):
        run_deck(Endless(), funpol)
