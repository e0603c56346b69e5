"""Where the header, the rows and the cells are in a text."""

__all__: list[str] = []
