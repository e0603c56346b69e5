"""Start: candidates for the start values, from the data and the form of the model."""
