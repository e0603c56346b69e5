"""The three ways to make `scipy.odr` mean ours. Each runs in a throw-away environment."""

import os
import pickle
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import scipy

import vintagefit
from vintagefit.cli import main
from vintagefit.scipy_odr._switch import environment

SPELLINGS = """
import scipy
first = scipy.odr
import scipy.odr, scipy.odr.odrpack, scipy.odr.models, scipy.odr._odrpack, scipy.odr._models
import scipy.odr.__odrpack, scipy.odr._add_newdocs, scipy.odr.odrpack as old
from scipy import odr as package
from scipy.odr import *
from scipy.odr._models import unilinear as line
from vintagefit import scipy_odr as ours

assert first is package is scipy.odr is ours and "odr" in scipy.__all__
assert ODR is old.ODR is scipy.odr._odrpack.ODR is ours.ODR
assert odr is scipy.odr.__odrpack.odr is ours.odr
assert line is unilinear is scipy.odr.models.unilinear is ours.unilinear
assert ours.__spec__.name == "vintagefit.scipy_odr" and not hasattr(scipy, "nonsense")
"""
WORKERS = """
import multiprocessing, sys
from scipy.odr import ODR

def owner():
    return ODR.__module__

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply_async(owner).get(60), *sys.argv[1:])
    sys.exit(7)
"""


class Environment:
    """A new one that sees this one's packages, and a SciPy without `odr` before them."""

    def __init__(self, root):
        venv.create(root, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": root, "platbase": root})
        self.root, self.site = root, Path(paths["purelib"])
        self.python = Path(paths["scripts"], "python")
        self.switch = self.site / "vintagefit_scipy_odr.pth"
        ours = str(Path(vintagefit.__file__).parents[1])
        (self.site / "z.pth").write_text("\n".join([ours, *filter(os.path.isabs, sys.path)]))

        theirs, copy = Path(scipy.__file__).parent, self.site / "scipy"
        copy.mkdir()
        for entry in [*theirs.iterdir(), *theirs.parent.glob("scipy.libs")]:
            if entry.name not in ("odr", "__init__.py", "__pycache__"):
                (self.site / entry.relative_to(theirs.parent)).symlink_to(entry)
        source = (theirs / "__init__.py").read_text(encoding="utf-8")
        source += "\nfor _names in (submodules, __all__):"
        source += "\n    _names[:] = [name for name in _names if name != 'odr']\n"
        (copy / "__init__.py").write_text(source, encoding="utf-8")

    def run(self, *arguments, status=0, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        options = {"cwd": self.root, "env": inherited | variables, "timeout": 120, "text": True}
        run = subprocess.run([self.python, *arguments], capture_output=True, **options)
        assert run.returncode == status, run.stderr
        return run.stdout + run.stderr


@pytest.fixture
def env(tmp_path):
    return Environment(tmp_path / "env")


def test_install_without_scipys_own(env):
    absent = "import importlib.util, scipy\nassert not importlib.util.find_spec('scipy.odr')\n"
    install = "from vintagefit import scipy_odr\nassert not hasattr(scipy, 'odr')\n"
    assert env.run("-c", absent + install + "scipy_odr.install()\n" * 2 + SPELLINGS) == ""


def test_install_replaces_scipys_own_and_opens_its_pickles(scipys, tmp_path):
    x = np.linspace(0.5, 2, 9)
    data = scipys.RealData(x, np.exp(x) + np.sin(9 * x) / 20, sx=0.1, sy=x, meta={"unit": "m"})
    models = [scipys.unilinear, scipys.quadratic, scipys.exponential, scipys.multilinear]
    models.append(scipys.polynomial(2))
    fits = [scipys.ODR(data, model, maxit=1) for model in models]
    models[-1].estimate = None  # a local function, which SciPy cannot pickle
    for fit in fits:
        fit.set_job(deriv=3)
        fit.run()
    stored = [pickle.dumps((fits, scipys.OdrStop()), protocol) for protocol in (0, 5)]
    stored.append(stored[0].replace(b"scipy.odr._", b"scipy.odr."))  # as before SciPy 1.8
    (tmp_path / "stored").write_bytes(pickle.dumps((stored, [f.restart(50).beta for f in fits])))
    program = f"""
import scipy.odr.models, pickle, numpy, vintagefit.scipy_odr
vintagefit.scipy_odr.install()
{SPELLINGS}
stored, expected = pickle.load(open("stored", "rb"))
for fits, stop in map(pickle.loads, stored):
    assert type(stop) is ours.OdrStop
    for fit, beta in zip(fits, expected, strict=True):
        assert (type(fit), type(fit.output), fit.data.unit) == (ours.ODR, ours.Output, "m")
        assert numpy.allclose(fit.restart(50).beta, beta, atol=1e-5)
        if fit.model.estimate:
            assert numpy.allclose(ODR(fit.data, fit.model).run().beta, beta, atol=1e-3)
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, timeout=120)


def test_a_script_and_its_workers(env):
    folder = env.root / "work"
    folder.mkdir()
    (folder / "neighbour.py").write_text(SPELLINGS)
    (folder / "script.py").write_text("import neighbour" + WORKERS)
    said = env.run("-m", "vintagefit.scipy_odr", "work/script.py", "-m", "--help", status=7)
    assert said == "vintagefit.scipy_odr -m --help\n"


def test_a_module_keeps_the_sitecustomize_of_its_children(env):
    (env.site / "sitecustomize.py").write_text("MINE = 1")
    (env.root / "tool.py").write_text(
        "import scipy.odr, subprocess, sys\n"
        "print(__name__, __spec__.name, sys.argv == [__file__, 'a'], flush=True)\n"
        "child = 'import sitecustomize; print(sitecustomize.MINE)'\n"
        "subprocess.run([sys.executable, '-c', child])"
    )
    assert env.run("-m", "vintagefit.scipy_odr", "-m", "tool", "a") == "__main__ tool True\n1\n"


@pytest.mark.parametrize(
    ("program", "status"),
    [("-mtools", 0), ("-mtools.one", 0), ("tools", 0), ("tools.zip", 0), ("-mtools.broken.x", 1)],
)
def test_a_package_runs_as_under_python_itself(env, program, status):
    (env.root / "tools" / "broken").mkdir(parents=True)
    text = (
        "import sys\nassert vars(sys.modules['__main__']) is globals()\n"
        "print(__name__, __package__, __spec__.name, __file__[-17:], sys.argv)"
    )
    for name in ("__main__.py", "one.py"):
        (env.root / "tools" / name).write_text(text)
    (env.root / "tools" / "broken" / "__init__.py").write_text("import absent")
    shutil.make_archive(env.root / "tools", "zip", env.root / "tools")
    ours = env.run("-m", "vintagefit.scipy_odr", program, "a", status=status)
    assert ours.splitlines()[-1] == env.run(program, "a", status=status).splitlines()[-1]


def test_a_module_that_is_absent(env):
    said = env.run("-m", "vintagefit.scipy_odr", "-m", "absent.tool", status=1)
    assert said.endswith(": No module named absent.tool\n")


@pytest.mark.parametrize("arguments", [[], ["-m"], ["-c", "pass"], ["absent.py"]])
def test_a_mistake_in_naming_the_program(arguments, capsys):
    from vintagefit.scipy_odr._switch.program import main

    assert main(arguments) == 2
    assert capsys.readouterr().err.startswith("vintagefit.scipy_odr: error: ")


def test_the_switch_of_an_environment(env):
    modules = "import sys; print(sorted(sys.modules))"
    before = env.run("-c", modules), sorted(env.site.iterdir())
    assert f"Wrote {env.switch}\n" in env.run("-m", "vintagefit", "scipy_odr", "on")
    assert "'vintagefit'" not in (after := env.run("-c", modules))
    assert after == before[0] or sys.version_info >= (3, 15)  # which imports the .start's module

    lazy = "import scipy, sys\nassert 'vintagefit' not in sys.modules\n"
    (env.root / "script.py").write_text(f"if __name__ == '__main__': exec({lazy!r})\n{WORKERS}")
    assert env.run("script.py", status=7) == "vintagefit.scipy_odr\n"
    shutil.rmtree(env.site / "scipy")  # leaves the real one
    assert env.run("-c", SPELLINGS) == ""

    assert environment.turn_off(env.switch)
    assert not list(env.site.rglob("vintagefit_scipy_odr*"))


def test_the_start_file_alone_is_a_switch(env):
    """With the steps that PEP 829 gives, since this Python may be too old to take them."""
    environment.turn_on(env.switch)
    env.switch.unlink()
    lines = env.switch.with_suffix(".start").read_text().splitlines()
    (entry,) = (line for line in lines if not line.startswith("#"))
    start = f"import pkgutil, sys\npkgutil.resolve_name({entry!r})()\n"
    assert env.run("-c", start + "assert 'vintagefit' not in sys.modules" + SPELLINGS) == ""
    assert "vintagefit_scipy_odr.start" in env.run("-m", "vintagefit", "scipy_odr", "status")
    assert environment.turn_off(env.switch)
    assert not list(env.site.rglob("vintagefit_scipy_odr*"))


def test_a_switch_that_outlives_vintagefit_does_nothing(env):
    environment.turn_on(env.switch)
    (env.site / "z.pth").unlink()
    (env.site / "vintagefit" / "__pycache__").mkdir(parents=True)
    (env.site / "scipy" / "__init__.py").write_text("")
    (env.site / "scipy" / "odr.py").write_text("print('theirs')")
    assert env.run("-c", "import scipy.odr") == "theirs\n"


def test_status_and_a_file_that_is_not_ours(tmp_path, monkeypatch, capsys):
    path = tmp_path / "vintagefit_scipy_odr.pth"
    monkeypatch.setattr(environment, "switch_file", lambda user: path)
    monkeypatch.setattr("site.getsitepackages", lambda: [str(tmp_path)])
    monkeypatch.setattr("site.ENABLE_USER_SITE", False)
    for action in ("on", "on", "status"):
        assert main(["scipy_odr", action]) == 0
    assert capsys.readouterr().out.endswith(f"The switch is on, through {path}\n")
    assert main(["scipy_odr", "off"]) == 0
    assert capsys.readouterr().out == f"Removed {path}\nThe switch is off.\n"

    # The first release wrote only the .pth file.
    path.write_text("# Written by `vintagefit scipy_odr on`: scipy.odr means ...\nimport sys\n")
    for version in ((3, 17), (3, 18)):
        monkeypatch.setattr(environment, "sys", SimpleNamespace(version_info=version))
        assert main(["scipy_odr", "status"]) == 0
        said = capsys.readouterr().out
        assert said.startswith(f"The switch is on, through {path}\n")
        assert ("ignores that file" in said) == (version == (3, 18))
    assert main(["scipy_odr", "off"]) == 0

    for foreign in (path, path.with_suffix(".start"), path.with_suffix(".py")):
        foreign.write_text("mine")
        assert [main(["scipy_odr", action]) for action in ("on", "off", "status")] == [2, 2, 0]
        assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]
        foreign.unlink()
