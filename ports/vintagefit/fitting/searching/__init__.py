"""From a posed problem to its minimum: the three middle stages of every fit.

    pose      ../posing/     a table, a model and options become a problem
    start     start/         candidates for the start values, and the twins among them
    descend   descend/       from a start to an end point, by an old program or by stacked steps
    judge     judge/         whether an end point is a minimum, and the doubts about it
    report    ../reporting/  the result, its text, JSON and pictures

`_stages.py` leads any number of fits through the three; a single fit is a list of one.
`_lowest.py` is the one loop, from judge back to start, for a better minimum. Shared parameters
(`../groups/`) use the same stages. `_reweighting.py` repeats a descent if the errors depend on
the fitted value. The other files here are what the stages hand to each other.

These words recur:

    beta      all the parameters, fixed ones too; `varied` and `wanted` mark those that are fitted
    delta     the estimated errors in x
    sum       the weighted sum of squares, `total` or `rss` in the code
    slopes    derivatives, with a row for each varied parameter: the transposed Jacobian
    fits      the numbers of some fits, which are rows of the arrays in `Outcomes`
    stack     many small problems, its members, in one set of arrays (`_stack.py`)
    held      kept at its value for the moment, although the user has not fixed it
    exact     of a model: a formula, whose derivatives need no differences and no integration
    twin      other values of the parameters that give exactly the same curve
    rival     another minimum, with another curve, whose sum is nearly as low
"""
