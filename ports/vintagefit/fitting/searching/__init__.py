"""From a problem to its minimum, and the verdict on whether it is one."""

__all__: list[str] = []
