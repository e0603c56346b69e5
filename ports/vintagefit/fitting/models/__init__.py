"""The kinds of model: a formula, a function, differential equations, and one for each group."""

__all__: list[str] = []
