"""The way in: whatever a user gives as data, as a Table."""

import os
from collections.abc import Collection
from typing import Unpack

from vintagefit.tables._options import TableOptions
from vintagefit.tables._table import Table, read_table, wrap_table

__all__ = ["TableOptions", "load_table"]


def load_table(
    data: object, wanted: Collection[str] = (), **options: Unpack[TableOptions]
) -> Table:
    """A path, "-" for standard input, or a table in memory. An option that is None is not given.

    An option that does not apply to the data raises ValueError.
    """
    if isinstance(data, str | os.PathLike):
        return read_table(data, wanted, **options)
    return wrap_table(data, **options)
