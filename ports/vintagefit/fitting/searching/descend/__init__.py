"""Descend: from a start to an end point. `_descent.py` is the way in.

An engine is the code that takes the steps: one of the old programs, or our own stacked steps for
many problems at once. No engine decides whether it has reached a minimum.
"""
