"""One fit of several groups of rows, with some parameters in common."""
