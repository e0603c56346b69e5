"""A million rows of three columns, read and converted, beside NumPy and pandas."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import best_times

from vintagefit.tables._table import read_table

ROWS = 1_000_000


def ours(path):
    table = read_table(path)
    return np.transpose([table.column(name) for name in table.names])


def compare(label, path, expected, peers):
    np.testing.assert_array_equal(ours(path), expected)
    times = best_times({"ours": partial(ours, path), **peers}, seconds=0, rounds=2)
    own = times.pop("ours")
    others = [f"{name} {time:.2f} s (ours/theirs {own / time:.1f})" for name, time in times.items()]
    print(f"{label:15} ours {own:.2f} s; {'; '.join(others)}", flush=True)


def main():
    data = np.random.default_rng(1).uniform(-100, 100, (ROWS, 3)).round(5)
    text = "t,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y in data.tolist())
    quoted = '"' + text.rstrip().replace(",", '","').replace("\n", '"\n"') + '"\n'
    forms = {
        "commas": (text, {"delimiter": ","}, {}),
        "spaces": (text.replace(",", " "), {}, {"sep": r"\s+"}),
        "Windows": (text.replace("\n", "\r\n"), {"delimiter": ","}, {}),
        "quoted": (quoted, {"delimiter": ",", "quotechar": '"'}, {}),
        "decimal commas": (
            text.replace(",", ";").replace(".", ","),
            {"delimiter": ";", "converters": lambda cell: float(cell.replace(",", "."))},
            {"sep": ";", "decimal": ","},
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for label, (content, numpy_options, pandas_options) in forms.items():
            path.write_text(content, newline="")
            peers = {
                "loadtxt": partial(np.loadtxt, path, skiprows=1, encoding="utf-8", **numpy_options),
                "read_csv": partial(pd.read_csv, path, **pandas_options),
            }
            compare(label, path, data, peers)


if __name__ == "__main__":
    main()
