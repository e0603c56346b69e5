"""One `fit` across the ports. Its public names are in `vintagefit`."""

__all__: list[str] = []
