"""What `fit` returns for groups."""

import copy
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vintagefit.fitting._result import FitResult
from vintagefit.fitting.posing._label import Label, by_column
from vintagefit.fitting.reporting._group_plot import draw_groups
from vintagefit.fitting.reporting._group_table import group_columns, group_summary, leading
from vintagefit.fitting.reporting._json import record_of, strict
from vintagefit.fitting.reporting._report import Report
from vintagefit.fitting.reporting._text import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FitGroups(Mapping[Hashable, FitResult]):
    """The fits of `by=`, as a mapping from each group's label to its result.

    Printing it gives a row for each group. The labels are in order of first appearance: the
    text of the cells, or the numbers of a numeric column in memory. A label's text finds it too.
    With several columns a label is a tuple, as in ``groups["north", "low"]``.

    With shared parameters each result has them too, and its part of the covariance. Its `rss`
    and `r_squared` are its own; `dof`, `aic` and chi-squared are those of the whole fit.

    Attributes
    ----------
    by : str, or tuple of str
        The column of the labels, or their columns.
    shared : tuple of str
        The parameters that are common to all groups.
    converged : bool
        Whether every group converged.
    """

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(
        self, report: Report, by: str, labels: Sequence[Hashable], shared: Sequence[str]
    ) -> None:
        self.by = labels[0].columns if isinstance(labels[0], Label) else by
        self.shared = tuple(shared)
        self.converged = bool(report.outcomes.converged.all())
        self._report, self._labels = report, list(labels)
        self._places: dict[Hashable, int] = {str(label): k for k, label in enumerate(labels)}
        self._places |= {label: k for k, label in enumerate(labels)}
        self._omitted = len(report.outcomes.problem.about.omitted)  # those without a label too
        self._columns = group_columns(report, by, labels)
        self._results: dict[int, FitResult] = {}  # made when they are first asked for

    def to_columns(self) -> dict[str, Any]:
        """A row for each group, as `--csv` saves it and `pandas.DataFrame` takes it.

        The columns are those of the label, each value and its `NAME_sd`, `rss`, `dof`,
        `rows`, `r_squared`, `converged`, `message` and `warnings`. A group that failed has NaN.
        """
        return {name: copy.copy(column) for name, column in self._columns.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. `parameters` are the shared ones."""
        first = leading(self)
        whole = record_of(first)
        record = {"parameters": {name: whole["parameters"][name] for name in self.shared}}
        record |= {name: whole[name] for name in ("method", "model")}
        if self.shared:
            record |= strict({"rss": first._totals.rss, "dof": first.dof, "aic": first.aic})
        groups = {str(label): result.to_dict() for label, result in self.items()}
        for label in self if isinstance(self.by, tuple) else ():
            groups[str(label)]["labels"] = strict(by_column(label, self._heading))
        return {
            **record,
            "converged": self.converged,
            "omitted": self._omitted,
            "by": self.by if isinstance(self.by, str) else list(self.by),
            "shared": list(self.shared),
            "groups": groups,
        }

    def plot(self, *, log_x: bool = False, log_y: bool = False) -> "Figure":
        """A matplotlib figure with a few groups in colours, or more in panels."""
        return draw_groups(self, self._heading, self.shared, log_x, log_y)

    @property
    def _heading(self) -> str:
        return self.by if isinstance(self.by, str) else ", ".join(self.by)

    def __getitem__(self, label: Hashable) -> FitResult:
        if (k := self._places.get(label)) is None:
            k = self._places.get(str(Label(label) if isinstance(label, tuple) else label))
        if k is None:
            raise KeyError(label)
        if k not in self._results:
            # As pickle makes it: a frozen class's own __init__ would take longer than the fit.
            result = self._results[k] = FitResult.__new__(FitResult)
            object.__setattr__(result, "__dict__", self._report.fields(k, self._labels[k]))
        return self._results[k]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_results": dict(enumerate(self.values())), "_report": None}

    def __repr__(self) -> str:
        return as_text(group_summary(self, self._heading, self.shared, self._omitted))

    def _repr_html_(self) -> str:
        return as_html(group_summary(self, self._heading, self.shared, self._omitted))
