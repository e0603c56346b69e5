"""Every way of saving one table gives the same numbers."""

import pickle

import numpy as np
import pytest

from tests.tables import line_of
from vintagefit.tables._table import read_table

pytestmark = pytest.mark.filterwarnings("error")

AGE = [1.0, 2.5, 4.0]
LENGTH = [-7.25, 1250.5, 0.03]
CLEAN = "age,length\n1,-7.25\n2.5,1250.5\n4,0.03\n"
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", " ")


def each_line(pattern, text=CLEAN):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


FORMS = {
    "clean": CLEAN,
    "no last line end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": SPACED,
    "aligned": " age   length\n 1      -7.25\n 2.5  1250.5\n 4       0.03\n",
    "aligned with tabs": "age\tlength\n1\t\t-7.25\n2.5\t1250.5\n4\t\t\t0.03\n",
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas in quotes": 'age,length\n1,"-7,25"\n"2,5","1250,5"\n4,"0,03"\n',
    "commas in the header too": "age, years;length, mm\n1,0;-7,25\n2,5;1250,5\n4,0;0,03\n",
    "a mark for each column": "age;length\n1;-7,25\n2.5;1250,5\n4;0,03\n",
    "exponents": "age,length\n1.D0,-7.25d+00\n+.25E1,1.2505D3\n4.,3D-2\n",
    "thousands with commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "thousands with points": EUROPEAN.replace("1250", "1.250"),
    "thousands with spaces": EUROPEAN.replace("1250", "1 250"),
    "thousands with narrow spaces": EUROPEAN.replace(";", " ").replace("1250", "1\u202f250"),
    "thousands with apostrophes": CLEAN.replace("1250", "1\u2019250"),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "non-breaking padding": CLEAN.replace(",", "\u00a0,\u00a0"),
    "non-breaking delimiter": CLEAN.replace(",", "\u00a0"),
    "zero-width spaces": CLEAN.replace(",", "\u200b,"),
    "all quoted": each_line('"{}"').replace(",", '","'),
    "spaces around quotes": each_line(' "{}" ').replace(",", '" , "'),
    "trailing delimiters": each_line("{},,"),
    "trailing delimiters in rows": "age,length\n" + each_line("{},", BODY),
    "one trailing delimiter": CLEAN.replace("1250.5", "1250.5,"),
    "empty first column": ",,\n" + each_line(",{}"),
    "sep line": "sep=;\n" + EUROPEAN,
    "sep line with a rare sign": "sep=~\n" + CLEAN.replace(",", "~"),
    "title": "Growth of mussels\n\n" + CLEAN,
    "title with a comma": "Growth, site A\n" + CLEAN,
    "title with a number": "Run 12\n2024-05-01\n" + SPACED,
    "padded title": "Growth;\n;\n" + EUROPEAN,
    "title with an open quote": '"Growth\n' + CLEAN,
    "settings": "Operator,Smith\nTemperature,25\nGain,2\nRange,3\nSlit,5\n\n" + CLEAN,
    "comments": "# a, b\n% c\n! d\n// e\n" + CLEAN.replace("4,", "# checked\n4,") + "# end\n",
    "commented header": "# Growth of mussels\n# " + SPACED,
    "commented header and units": "# age length\n# yr mm\n" + BODY,
    "commented header with commas": "#" + CLEAN,
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n , \n"),
    "case and spaces": " AGE , Length \n" + BODY,
    "units in the header": "Age (years),Length [mm]\n" + BODY,
    "units in a spaced header": SPACED.replace("age length", "Age (years) Length (mm)"),
    "line break in the header": 'age,"Length\n(mm)"\n' + BODY,
    "units row": "age,length\nyears,mm\n" + BODY,
    "units row in brackets": "age,length\n(moons),[cubits]\n" + BODY,
    "units row with a gap": "age,length\n,µmol/L\n" + BODY,
    "units row with digits": "age,length\n1/s,1/m\n" + BODY,
    "units row, double spaced": each_line("{}\n", "age,length\nyears,mm\n" + BODY),
    "code fence": f"```csv\n{CLEAN}```\n",
    "full-width brackets": CLEAN.replace("length", "length\uff08mm\uff09"),
    "rules": SPACED.replace("length\n", "length\n--- ------\n") + "==========\n",
    "markdown": each_line("| {} |", CLEAN.replace(",", " | ")).replace("|\n", "|\n|---|---|\n", 1),
    "text columns": 'id,age,note,length\nA 1,1,"a, ""b""",-7.25\nB,2.5,5" nail,1250.5\nC,4,,0.03\n',
    "semicolons in a text column": "age,length,tags\n" + each_line("{},a;1", BODY),
    "dates": "when,age,length\n" + each_line("2024-05-01 12:00,{}", BODY),
    "labels like comments": "id,age,length\n" + each_line("#7,{}", BODY),
    "remarks on some rows": "age,length,note\n1,-7.25\n2.5,1250.5,big, old\n4,0.03\n",
    "remarks after spaces": "age length\n1 -7.25\n2.5 1250.5 # see 12\n4 0.03 too small\n",
    "a spaced column of remarks": "age length note\n1 -7.25\n2.5 1250.5 big\n4 0.03\n",
    "remark with line breaks": 'age,length,note\n1,-7.25,"a\n\n# b"\n2.5,1250.5,\n4,0.03,\n',
    "ditto marks": 'age,length,note\n1,-7.25,"\n2.5,1250.5,"\n4,0.03,"\n',
    "words in aligned cells": "site  age  length\nDen Helder  1  -7.25\nA  2.5  1250.5\nB  4  0.03",
    "pandas index": ",age,length\n0,1,-7.25\n1,2.5,1250.5\n2,4,0.03\n",
    "R row names": '"age" "length"\n"1" 1 -7.25\n"2" 2.5 1250.5\n"3" 4 0.03\n',
    "unused duplicates": "age,length,n,n\n" + each_line("{},1,2", BODY),
    "unused gaps": "age,length,n\n1,-7.25,NA\n2.5,1250.5,\n4,0.03,?\n",
}


def read_saved(folder, content, **options):
    path = folder / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, **options)


def assert_clean(table):
    assert table.has_header
    assert table.column("age").tolist() == AGE
    assert table.column("length").tolist() == LENGTH


@pytest.mark.parametrize("form", FORMS)
def test_saved_form(tmp_path, form):
    assert_clean(read_saved(tmp_path, FORMS[form]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    table = read_saved(
        tmp_path, EUROPEAN.replace("length", "Länge (µm)").replace("\n", end).encode(encoding)
    )
    assert table.names == ("age", "Länge (µm)")
    assert table.column("LÄNGE").tolist() == LENGTH
    assert line_of(table, 2) == 4


def test_names_that_are_also_units(tmp_path):
    assert read_saved(tmp_path, "Kinetics, run A\nS,V\n" + BODY).names == ("S", "V")
    assert read_saved(tmp_path, "time,voltage\ns,V\n" + BODY).names == ("time", "voltage")


def test_options(tmp_path):
    data = "возраст:длина\n1,500:2\n".encode("cp1251")
    table = read_saved(tmp_path, data, delimiter=":", decimal="comma", encoding="cp1251")
    assert table.column("возраст").tolist() == [1.5]


@pytest.mark.parametrize("top", ["", "Growth of mussels\n\n", "# made by a program of ours\n"])
@pytest.mark.parametrize("text", [CLEAN, EUROPEAN, SPACED, EUROPEAN.replace(";", " ")])
def test_without_a_header(tmp_path, top, text):
    table = read_saved(tmp_path, top + text.partition("\n")[2])
    assert (table.has_header, table.names, len(table)) == (False, ("c1", "c2"), 3)
    assert table.column(0).tolist() == AGE
    assert table.column("C2").tolist() == LENGTH


def test_lines_count_everything_in_the_file(tmp_path):
    table = read_saved(tmp_path, 'sep=,\nTitle\n\nx,"y\nz"\n1,2\n\n# note\n3,4\n')
    assert [line_of(table, 0), line_of(table, 1)] == [6, 9]
    assert table.place(1, 1).endswith("data.csv, line 9, column 2 (y z)")


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_savetxt_round_trips_exactly(tmp_path, delimiter):
    rng = np.random.default_rng(1)
    data = rng.normal(size=(1234, 3)) * 10.0 ** rng.integers(-300, 300, (1234, 3))
    np.savetxt(tmp_path / "data.txt", data, delimiter=delimiter, header="t u v")
    table = pickle.loads(pickle.dumps(read_table(tmp_path / "data.txt")))
    assert np.array_equal(np.transpose([table.column(name) for name in "tuv"]), data)
    assert line_of(table, 1233) == 1235
