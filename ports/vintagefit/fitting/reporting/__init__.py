"""From a minimum to standard errors, summaries and pictures."""

__all__: list[str] = []
