"""NIST's reference problems for nonlinear regression, read from the shared folder."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Reference:
    name: str
    formula: str
    columns: dict
    starts: np.ndarray
    certified: np.ndarray
    certified_sd: np.ndarray
    rss: float

    @property
    def parameters(self):
        return [f"b{k + 1}" for k in range(len(self.certified))]

    def digits(self, estimates):
        """The certified digits that the worst of the estimates reaches."""
        error = np.max(np.abs(np.asarray(estimates) / self.certified - 1))
        return -np.log10(max(error, 1e-16)) if np.isfinite(error) else 0.0

    def is_minimum(self, result, unit=1.0):
        """Whether a fit has the certified sum. That of Lanczos1 is little more than rounding."""
        tolerance = 0.05 if self.name == "Lanczos1" else 1e-7
        return result.converged and abs(result.rss / unit**2 / self.rss - 1) < tolerance


def read(path):
    text = path.read_text()
    model = re.search(r"^\s*((?:y|log\[y\])\s*=.*?)\+\s*e\s*$", text, re.MULTILINE | re.DOTALL)
    rows = re.findall(r"^\s*b\d+\s*=(.*)$", text, re.MULTILINE)
    first, second, certified, sd = np.array([row.split() for row in rows], dtype=float).T
    header, *lines = text.rpartition("Data:")[2].strip().splitlines()
    columns = dict(zip(header.split(), np.loadtxt(lines).T, strict=True))
    formula = " ".join(model[1].split())
    rss = float(re.search(r"Sum of Squares: +(\S+)", text)[1])
    return Reference(path.stem, formula, columns, np.array([first, second]), certified, sd, rss)


def references(shared):
    return [read(path) for path in sorted((shared / "reference" / "nist").glob("*.dat"))]


def from_command_line():
    """For a benchmark, whose argument may name the folder."""
    default = Path(__file__).resolve().parents[2] / "shared/reference/nist"
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else default
    problems = [read(path) for path in sorted(folder.glob("*.dat"))]
    return problems or sys.exit(f"{folder} holds none of NIST's .dat files; name their folder")
