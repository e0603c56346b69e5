"""The fixtures are well formed, and the pages count them rightly."""

import tomllib

import pytest

from tests.published.measure import between, runs
from tests.published.page import PAGE, SYSTEMS, headline, render
from vintagefit import jobs
from vintagefit.published import compare, figures
from vintagefit.published._fixtures import entries, fixture

ROOT = PAGE.parents[1]
FIELDS = {"job", "where", "figures", "printed", "read", "why", "kind", "consistent", "unchecked"}
OF_A_MISS = {"miss", "what", "reason", "basis", "measured", "between", "margin", "digits"}


def test_every_figure_has_a_job_and_every_job_a_figure():
    tables = [table for system in SYSTEMS for table in fixture(system)["table"]]
    assert {table["job"] for table in tables} == set(jobs.names())
    names = [(table["job"], name) for table in tables for name in table["figures"]]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("job", jobs.names())
def test_fields(job):
    for name, fields in entries(job):
        assert fields.keys() <= FIELDS | (OF_A_MISS if "miss" in fields else set()), name
        assert fields.get("kind", "input") in ("input", "formula", "scipy"), name
        assert "why" in fields or "read" not in fields, name
        assert "miss" not in fields or ("basis" in fields) != ("measured" in fields), name


@pytest.mark.parametrize("job", jobs.names())
def test_every_figure_can_pass_and_can_fail(job):
    published = figures(job)
    assert compare(job, {name: figure.value for name, figure in published.items()}).ok
    for value in (1e99, -1e99, float("nan"), float("inf")):
        assert compare(job, dict.fromkeys(published, value)).failures == list(published)


def test_fresh_perturbed_runs_stay_within_the_measured_bounds():
    job = "odrpack-implicit"
    names = [name for name, fields in entries(job) if "measured" in fields]
    found = list(runs(job, "rounding", 3, seed=1))
    assert len({run["beta 1, estimate"] for run in found}) > 1
    assert all(compare(job, {name: run[name] for name in names}) for run in found)
    assert between([-1.0, 9.0], "rounding") == [-2, 10]
    assert between([0.3648, 0.36682], "settings") == [0.3648, 0.3669]


def test_a_wheel_carries_every_fixture():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    carried = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    files = [f"fixtures/{path.name}" for path in (ROOT / "fixtures").glob("*.toml")]
    assert carried == {name: f"vintagefit/published/{name}" for name in files}
    assert sorted(files) == sorted(f"fixtures/{system}.toml" for system in SYSTEMS)


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == render(), "run: python -m tests.published"


def test_the_readme_has_the_current_count():
    assert headline() in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
