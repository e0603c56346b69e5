import io
from types import SimpleNamespace

import numpy as np
import pytest

from vintagefit import simplex
from vintagefit.jobs.simplex_mussels import LENGTHS, START
from vintagefit.simplex import original


@pytest.fixture(scope="session")
def template():
    return simplex.Template(original.template, simplex.Data(range(1, 17), LENGTHS))


@pytest.fixture(scope="session")
def minimum(template):
    steps = [10, 0.1, np.float32(0.3)]
    start = simplex.AlgorithmData(START, steps, limit=1e-3, relative=False, reduction=0.1)
    return simplex.minimize(template, start)


@pytest.fixture
def menus(tmp_path, template, minimum):
    """Type answers, separated by `|`, into the menus; by default at the mussels' minimum."""

    def run(answers, model=original.template, *, minfun=False, terminal=False, **options):
        out = io.StringIO()
        streams = {"answers": io.StringIO(answers.replace("|", "\n") + "\n"), "out": out}
        streams["answers"].isatty = lambda: terminal
        if minfun:
            algorithm = simplex.run_minfun(model, folder=tmp_path, **streams, **options)
        else:
            options = {"data": template.data, "algorithm": minimum.algorithm} | options
            algorithm = simplex.run_minsum(model, folder=tmp_path, **streams, **options)
        text = out.getvalue()
        complaints = [line[4:] for line in text.splitlines() if line[:4] == "*** "]
        complaints = [line for line in complaints if not line.startswith("Calculating")]
        return SimpleNamespace(text=text, algorithm=algorithm, complaints=complaints)

    return run
