"""From a table, a model and options to a checked problem."""

__all__: list[str] = []
