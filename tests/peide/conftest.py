from pathlib import Path

import pytest

from tests.peide.support import DATA, MODEL
from vintagefit.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`vintagefit peide`: its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*options, model=MODEL, data=DATA):
        Path("model.py").write_text(model)
        Path("data.csv").write_text(data)
        return main(["peide", "model.py", "data.csv", *options]), *capsys.readouterr()

    return run
