"""A method's path, drawn for any problem. `_figure.path_figure` makes the whole picture."""
