"""A method's path, drawn for any problem. `_figure.path_figure` makes the whole picture."""

from vintagefit_legacy.host.plotter import new_figure

new_figure()  # Every module here imports matplotlib. If it is missing, this says how to install it.
