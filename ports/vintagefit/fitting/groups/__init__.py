"""A fit for each group of rows, alone or with parameters in common."""

__all__: list[str] = []
