"""Judge: whether an end point is a minimum (`_verdict.py`), and a good one (`_doubts.py`)."""
