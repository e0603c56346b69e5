"""Seeded properties: NumPy reads as the careful reader does, and any input gets an answer."""

import os
import random
import warnings

import pytest

from tests.tables import line_of
from tests.tables.test_table import FORMS, read_saved
from tests.tables.test_table_doubts import refused
from vintagefit.tables import _file

ROUNDS = int(os.environ.get("VINTAGEFIT_TABLE_ROUNDS", "250"))

STYLES = [
    "{:.0f}",
    "{:.3f}",
    "{:.3f}",
    "{:.2f}",
    "{:g}",
    "{:.3e}",
    "{!r}",
    "{:9.3f}",
    "w{:.0f}",
    "",
]
ODDITIES = [
    *["", " ", "NA", "nan", "-NaN", "inf", "1e999", "1D3", "1_0", "0x1", "1.", ".5", "1,", "+1"],
    *["950", "1.250", "1,250", "1.250.000", "1,250,000", "2,5", "1 250", "\u22121", "\uff11"],
    *['"1"', '"1"2', ' "1"', '"1', '""', '"a,b"', '"1,5"', '"a""b"', "1\0", "1\f", "\u30001"],
    *["1\u00a0250", "Total", "#", "é", "1\t", " a", "12:30", "2024-03-01", "1\n", "1;2", "1e"],
]


def outcome(folder, content, options):
    """All that a user could see of a table."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            table = read_saved(folder, content, **options)
        except ValueError as error:
            return [str(error)]
        seen = [table.names, table.blocks, line_of(table, len(table) - 1)]
        for j in range(len(table.names)):
            seen += [table.gaps(j).tolist(), table.texts(j)]
            assert len(seen[-1]) == len(table)
            for gaps in (False, True):
                try:
                    seen.append(table.column(j, gaps=gaps).tobytes())
                except ValueError as error:
                    seen.append(str(error))
    assert all(each.category is UserWarning for each in caught)
    return seen + [str(each.message) for each in caught]


def nearly_plain(rng):
    delimiter, mark = rng.choice([",.", ",.", ";,", ";.", "\t.", "\t,", " .", " ,", "|."])
    styles = rng.choices(STYLES, k=rng.randint(1, 3))
    low, high = rng.choice([(1, 9), (1, 999), (-2, 2), (900, 1100)])
    quotes = rng.choice(["{}"] * 4 + ['"{}"'])
    rows = [
        [quotes.format(style.format(rng.uniform(low, high)).replace(".", mark)) for style in styles]
        for _ in range(rng.randint(1, 16))
    ]
    for _ in range(rng.choice([0, 1, 1, 2])):
        rng.choice(rows)[rng.randrange(len(styles))] = rng.choice(ODDITIES)
    header = rng.choice([[], ["xyz"[: len(styles)]]])
    return "".join(delimiter.join(row) + "\n" for row in header + rows)


def test_numpy_and_the_careful_reader_agree(tmp_path, monkeypatch):
    # With so small a sample, NumPy is the first to meet most oddities, as in a long file.
    monkeypatch.setattr("vintagefit.tables.layout._plain.sample", lambda texts: texts[:2])
    rng, read_plain, bodies = random.Random(1), _file.read_plain, []

    def watched(*arguments):
        bodies.append(read_plain(*arguments))
        return bodies[-1]

    for _ in range(ROUNDS):
        text, options = nearly_plain(rng), {"decimal": rng.choice([None] * 6 + [".", ","])}
        monkeypatch.setattr(_file, "read_plain", watched)
        quick = outcome(tmp_path, text, options)
        monkeypatch.setattr(_file, "read_plain", lambda *_: None)
        assert quick == outcome(tmp_path, text, options), (text, options)
    assert sum(bool(body and body[0]) for body in bodies) > ROUNDS / 4


def test_any_input_gives_a_table_or_one_line(tmp_path):
    rng = random.Random(2)
    forms = [*FORMS.values(), "t;y\n1.2.2024 9:00;1\n13.2.2024 9:30;2\n", "t y\n23:59 1\n0:01 2\n"]
    pieces = [each.encode() for each in [*ODDITIES, *',;\t "#-.|:\r\n\n', "sep=;"]] + [b"\xff\xfe"]
    choices = {"header": [1, 2, "none"], "skip": [1, 3], "delimiter": ", :", "origin": ["9:00"]}
    for _ in range(ROUNDS):
        data = bytearray(rng.choice(forms).encode())
        for _ in range(rng.randint(1, 5)):
            at = rng.randint(0, len(data))
            data[at : at + rng.choice([0, 1, 4, 40])] = rng.choice(pieces) * rng.choice([1, 1, 3])
        options = {name: rng.choice(each) for name, each in choices.items() if rng.random() < 0.2}
        for message in outcome(tmp_path, bytes(data), options):
            if isinstance(message, str):
                assert "data.csv" in message, (data, options)
                assert message.isprintable(), (data, options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\n" + "1," * 600_000, "line 2: the line is over the limit of 1 MB"),
        ("x\n" + "1," * 16_385, "line 2: the line is over the limit of 16,384 columns"),
        ("1 " * 16_385, "over the limit of 16,384 columns"),
        ("x;" * 16_000 + "\n" + "1;2\n" * 16_000, "over the limit of 250,000,000 cells"),
    ],
    ids=range(4),
)
def test_limits(tmp_path, text, message):
    with refused(message):
        read_saved(tmp_path, text)
