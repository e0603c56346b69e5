"""The shared fit: several groups of rows, with some parameters in common.

`_shared.py` is the way in, and finds the start values. `_together.py` descends and judges, by way
of `_joint.py` for few groups or `_reduced.py` for many. A group's own parameters are those that
are not shared. Groups that share nothing are separate fits: see `../searching/_stages.py`.
"""
