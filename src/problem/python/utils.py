"""What a problem_def.py gets from `import utils`."""

import re

# The look-behind keeps a long run of digits from being tried at every position.
_ROW = re.compile(r"-?(?<![0-9])[0-9]+(?:[ ,\t]+-?[0-9]+)+")


def parsesoltext(text, rows):
    """The last `rows` lines that hold two or more integers, each as a list."""
    found = []
    for line in reversed(text.splitlines()):
        if len(found) >= rows:
            break
        run = _ROW.search(line)
        if run:
            found.append([int(entry) for entry in run.group().replace(",", " ").split()])
    return found[::-1]


def prettystring(solution):
    """Nested lists as text, with the innermost lists one to a line."""
    nested = (list, tuple)
    if not isinstance(solution, nested):
        return str(solution)
    separator = "\n" if any(isinstance(part, nested) for part in solution) else " "
    return separator.join(map(prettystring, solution))
