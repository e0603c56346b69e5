"""Read minima.toml: our own minima, which are kept apart from the published figures."""

import tomllib
from pathlib import Path
from typing import Any


def minima() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("minima.toml").read_text(encoding="utf-8"))
