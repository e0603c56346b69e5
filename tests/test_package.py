"""What the package says about itself."""

import re
from pathlib import Path

import pytest

import vintagefit
from vintagefit.cli import main

ROOT = Path(__file__).resolve().parents[1]


def test_the_command_prints_the_packages_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"vintagefit {vintagefit.__version__}\n"


@pytest.mark.parametrize("name", ["pyproject.toml", "CITATION.cff"])
def test_no_other_file_states_a_version(name):
    assert not re.search(r"^version\s*[=:]", (ROOT / name).read_text(encoding="utf-8"), re.M)


def test_the_citation_has_five_publications_and_no_person_as_our_author():
    yaml = pytest.importorskip("yaml")
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert [list(author) for author in citation["authors"]] == [["name"]]
    assert sorted(each["year"] for each in citation["references"]) == [1975, 1977, 1985, 1991, 2005]
