"""A problem for cpro1: Golomb rulers. Change every part to describe your own."""

import utils

PROB_NAME = "GR"
FULL_PROB_NAME = "Golomb Ruler"

# This is all that the model learns about the problem, so say how a solution is printed.
PROB_DEF = """A Golomb ruler GR(m,L) is a list of m integers, called marks, that rise strictly and \
lie between 0 and L, such that no two pairs of marks are the same distance apart. The task is to \
build one for given m and L. It is printed as one line of m integers separated by spaces."""

# A program is called with these values, then a seed, then its hyperparameters.
PARAMS = ["m", "L"]

# Instances known to have a solution, from easy to hard. Programs are tuned and ranked on them.
DEV_INSTANCES = [[4, 6], [5, 11], [6, 17], [7, 25], [8, 34], [9, 44], [10, 55], [11, 72]]

# The instances that you want solved, which only the best programs get. These two are merely hard.
OPEN_INSTANCES = [[13, 106], [14, 127]]


def getsol(text, params):
    """The solution in a program's output, as rows of integers. This is what gets saved."""
    return utils.parsesoltext(text, 1)


def v(text, params):
    """Whether the output ends with a solution. It may hold anything, so check its shape first."""
    m, length = params
    rows = getsol(text, params)
    if len(rows) != 1 or len(rows[0]) != m:
        return False
    marks = rows[0]
    distances = [b - a for at, a in enumerate(marks) for b in marks[at + 1 :]]
    within = marks[0] >= 0 and marks[-1] <= length
    return within and min(distances) > 0 and len(set(distances)) == len(distances)
