"""Parsing, evaluation and derivatives. It knows nothing of tables or fitting."""

__all__: list[str] = []
