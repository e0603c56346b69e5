"""From a posed problem to its minimum: the three middle stages of every fit.

    pose      ../posing/     a table, a model and options become a problem
    start     start/         candidates for the start values, and the twins among them
    descend   descend/       from a start to an end point, by an old program or by stacked steps
    judge     judge/         whether an end point is a minimum, and the doubts about it
    report    ../reporting/  the result, its text, JSON and pictures

`_stages.py` leads any number of fits through the three; a single fit is a list of one.
`_lowest.py` is the one loop, from judge back to start, for a better minimum. Shared parameters
(`../groups/`) use the same stages. The other files here are what the stages hand to each other.
"""
