"""A module for each system, whose `read(job, listing)` finds our values in a replay's listing.

The few figures that no listing holds are computed beside it. Each module says which.
"""
