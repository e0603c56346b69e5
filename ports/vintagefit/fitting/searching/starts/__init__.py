"""Start values from the data and the form of the model: a global search before the local one."""

__all__: list[str] = []
