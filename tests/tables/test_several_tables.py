"""Files that hold more than one table, series between comments, and rows of totals."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pytest

from tests.tables.workbooks import xlsx
from vintagefit import fit
from vintagefit.tables._table import read_table

MODEL = "y = k*x"


def rows(sign=",", k=2, count=5):
    return "".join(f"{x}{sign}{k * x}\n" for x in range(1, count + 1))


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "d.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def offered(path, model=MODEL):
    with pytest.raises(ValueError) as refusal:  # noqa: PT011
        fit(path, model)
    offer = re.search(r"; with (--.*), lines", str(refusal.value))
    return offer and {name: int(n) for name, n in re.findall(r"--(\w+) (\d+)", offer[1])}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"x,y\n{rows()}\nPlate\nA,1,2,3\nB,4,5,6\n", {"last": 6}),
        (f"x;y\n{rows(';')}\nwell;slope\n1;2,5\n2;3,5\n", {"last": 6}),
        (f"x y\n{rows(' ')}0\n0\n0\n0\n0\n0\n0\n\nResults\n1 2 3\n", {"last": 6}),
        (f"x,y\n{rows()}\na,b,c\n" + "1,2,3\n" * 40, {"last": 6}),
        ("a,b,c\n" + "1,2,3\n" * 20 + f"\nx,y\n{rows()}", {"header": 23}),
        (f"p,q\n{rows(k=7, count=9)}\nx,y\n{rows()}", {"header": 12}),
        (f"p,q,r\n1,2,3\n4,5,6\n\nx,y\n{rows()}\nu,v,w\n1,2,3\n4,5,6\n", {"header": 5, "last": 10}),
        (
            f"[Setup]\ngain\t1\nrate\t2\n[Data]\nx\ty\n{rows(chr(9))}[Peaks]\n1\t2\t3\n",
            {"last": 10},
        ),
        (f"x,y\nraw,raw\nlast,mean\n{rows()}", {"header": 1, "skip": 3}),
        (f"x,y\n{rows(count=3000)}\na,b,c\n" + "1,2,3\n" * 3000, {"last": 3001}),
    ],
    ids=range(10),
)
def test_a_refusal_offers_options_that_read_the_table(file, text, options):
    path = file(text)
    assert offered(path) == options
    assert fit(path, MODEL, **options).values["k"] == pytest.approx(2)


@pytest.mark.parametrize(
    "text",
    [
        f"x,y\n{rows()}6\n{rows()}",
        f"x,y\n{rows()}6,l2\n{rows()}",
        f"x,y\n{rows()}6,l2\n",
        f"gain,1\nrate,2\n\nx,y\n{rows()}6,1,1\n{rows()}",
        f"u,v\n{rows()}",
        f"#L x y\n{rows(' ', count=3)}\n" + "1 2 3\n" * 9,
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_mistake_within_the_table_gets_no_offer(file, text):
    assert offered(file(text)) is None


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "model", "options", "k"),
    [
        ("two-tables.txt", "A1=k*Time", {"last": 7}, 2.0),
        ("stopped-early.txt", "A1=a+k*Time", {"last": 7}, 1 / 30),
        ("settings.lvm", "v=k*u", {"header": 11}, 2.0002),
        ("logger.dat", "temp=k*wind", {"header": 2, "skip": 4}, 2.0),
    ],
)
def test_the_files_of_instruments(shared, name, model, options, k):
    path = shared / "cases" / "fit" / name
    assert offered(path, model) == options
    assert fit(path, model, **options).values["k"] == pytest.approx(k, rel=5e-3)


def test_last_counts_the_rows_of_a_sheet(file):
    pytest.importorskip("python_calamine")
    cells = [["x", "y"], [1, 2], [2, 4], [3, 6], [], ["well", "slope"], [1, 9], [2, 9]]
    path = file(xlsx({"Data": cells}))
    assert offered(path) == {"last": 4}
    assert read_table(path, last=4).column("y").tolist() == [2, 4, 6]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"last": 0}, "number of a line"),
        ({"last": 2, "header": 2}, "below line 2"),
        ({"last": 1}, "check --last"),
    ],
)
def test_a_last_line_that_leaves_no_rows(file, options, words):
    with pytest.raises(ValueError, match=words):
        read_table(file(f"x,y\n{rows()}"), **options)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        (f"{rows()}# the lamp\n{rows()}% dark\n{rows()}", [5, 5, 5]),
        (f"# scan 1\n{rows()}# scan 2\n6,1\n7,1\n", [5, 2]),
        (f"##TITLE= a\n{rows()}##END=\n##TITLE= b\n9,1\n8,1\n##END=\n", [5, 2]),
        (f"x,y\n{rows()}# again\nx,y\n{rows()}", [5, 5]),
        ("t,y\n0:01,1\n0:02,1\n# next\n0:01,2\n0:02,2\n", [2, 2]),
        (f"# a trial\n{rows()}# the lamp was changed\n6,1\n7,1\n", [7]),
        (f"{rows()}# 6,12\n{rows()}", [10]),
        ("3,1\n1,1\n4,1\n# a remark\n2,1\n5,1\n", [5]),
        (f"{rows()}# a remark\n{rows()}\n{rows()}", [10, 5]),
    ],
)
def test_comments_between_series_separate_blocks(file, text, blocks):
    assert np.bincount(read_table(file(text)).column("block()").astype(int))[1:].tolist() == blocks


HERDS = "farm;cows;milk\nA;12;30,5\nB;7;19,25\nC;21;55,0\nD;9;20,5\n"


@pytest.mark.parametrize(
    "ending",
    [
        "Totale;49;125,25",
        "Media;12,3;31,31",
        "合計;;125,25",
        "Totaal;49;31,3",
        "Итого;49;125,3\nx;1;2",
    ],
)
def test_a_row_of_totals_in_any_language(file, ending):
    with pytest.warns(UserWarning, match="line 6: .* sum or mean .* --last 5"):
        read_table(file(HERDS + ending))


def test_ordinary_rows_seldom_pass_for_totals(file):
    generator = np.random.default_rng(1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for k in range(200):
            cells = generator.integers(0, (10, 100)[k % 2], (generator.integers(4, 12), 2))
            read_table(
                file("n,x,y\n" + "".join(f"s{i},{x},{y}\n" for i, (x, y) in enumerate(cells)))
            )
        read_table(file("n,x,y\na,1,2\nb,2,4\nc,3,6\n"))
    assert len(caught) <= 2


@pytest.mark.parametrize(
    ("executable", "frozen"), [("", False), (None, False), ("host", False), ("python", True)]
)
def test_a_program_that_is_no_python_is_not_started(file, monkeypatch, executable, frozen):
    pytest.importorskip("python_calamine")
    path = file(xlsx({"Data": [["x", "y"], [1, 2]]}))
    if executable:
        (executable := path.with_name(executable)).touch()
    monkeypatch.setattr(sys, "executable", executable and str(executable))
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("it was started"))
    with pytest.raises(ValueError, match=r"frozen or embeds Python.*CSV"):
        read_table(path)
