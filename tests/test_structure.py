"""The direction of imports, and the public names that every later release has to keep."""

import ast
import importlib
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PORTS = {"odrpack", "peide", "modneu", "crunch", "simplex"}
MAY_IMPORT = {
    **dict.fromkeys(["results", "tables", "formulas"], frozenset()),
    **{name: {"results"} for name in [*PORTS, "listings"]},
    "pictures": {*PORTS, "results"},
    "scipy_odr": {"odrpack", "results"},
    "jobs": {*PORTS, "results", "pictures"},
    "fitting": {*PORTS, "results", "pictures", "tables", "formulas"},
    "published": {*PORTS, "results", "listings", "jobs"},
}


def module_name(path):
    return ".".join(path.with_suffix("").parts[len(ROOT.parts) + 1 :]).removesuffix(".__init__")


FILES = {module_name(p): p for top in ("ports", "legacy") for p in (ROOT / top).rglob("*.py")}


def imported(name):
    """Wherever the statement stands: on top, in a function or under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(FILES[name].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{name} has a relative import"
            for whole in (f"{node.module}.{alias.name}" for alias in node.names):
                yield whole if whole in FILES or whole == "scipy.odr" else node.module


IMPORTS = {name: set(imported(name)) for name in FILES}


def imports_of(package):
    names = [name for name in FILES if f"{name}.".startswith(f"{package}.")]
    return set().union(*(IMPORTS[name] for name in names))


def ours(names):
    return {name for name in names if name.split(".")[0] == "vintagefit"}


@pytest.mark.parametrize("package", sorted(MAY_IMPORT))
def test_imports_run_one_way(package):
    reached = {f"{name}.".split(".")[1] for name in ours(imports_of(f"vintagefit.{package}"))}
    assert reached <= {package, *MAY_IMPORT[package]}


def test_the_old_computers_know_nothing_of_fitting():
    assert imports_of("vintagefit_legacy")
    assert not ours(imports_of("vintagefit_legacy"))


def test_todays_computer_knows_nothing_of_the_old_ones():
    reached = {name for name in imports_of("vintagefit_legacy.host") if "vintagefit" in name}
    assert reached
    assert all(name.startswith("vintagefit_legacy.host.") for name in reached)


@pytest.mark.parametrize("port", sorted(PORTS - {"odrpack"}))
def test_an_original_imports_nothing_of_its_port(port):
    original = f"vintagefit.{port}.original"
    assert original in FILES
    assert all(name.startswith(original) for name in ours(imports_of(original)))


def test_no_imports_run_in_a_circle():
    order = TopologicalSorter({name: IMPORTS[name] & FILES.keys() for name in FILES})
    assert set(order.static_order()) == set(FILES)  # a circle raises, and is named


def test_scipys_own_odr_is_never_imported():
    assert not [
        name for names in IMPORTS.values() for name in names if name.startswith("scipy.odr")
    ]


def test_the_public_names_are_those_listed():
    listed = (ROOT / "fixtures" / "public-names.txt").read_text().split()
    public = set()
    for name, path in FILES.items():
        is_internal = "._" in name or name.startswith(("vintagefit_legacy", "vintagefit.cli"))
        if not is_internal and "__all__ = [" in path.read_text(encoding="utf-8"):
            module = importlib.import_module(name)
            assert all(hasattr(module, each) for each in module.__all__), name
            public |= {f"{name}.{each}" for each in module.__all__}
    assert public == set(listed)
