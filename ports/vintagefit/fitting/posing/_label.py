"""The label of a group that several columns define. Pickles of `FitGroups` name this module."""

from collections.abc import Hashable
from typing import Any


class Label(tuple[Hashable, ...]):
    """A tuple with a cell from each of the `columns`. As text it is `north, low`."""

    columns: tuple[str, ...]

    @classmethod
    def of(cls, cells: Any, columns: tuple[str, ...]) -> "Label":
        label = cls(cells)
        label.columns = columns
        return label

    def __str__(self) -> str:
        # The quotes keep the texts of two labels apart, as the keys of JSON must be.
        texts = map(str, self)
        return ", ".join(repr(t) if "," in t or t.startswith(("'", '"')) else t for t in texts)


def by_column(label: Hashable, by: str) -> dict[str, Hashable]:
    """The cells of any group's label. `by` names the column, if there is only one."""
    return dict(zip(label.columns, label, strict=True)) if isinstance(label, Label) else {by: label}
