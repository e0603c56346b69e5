"""A person's file or data frame, as columns. It knows nothing of fitting."""

__all__: list[str] = []
