"""Loads a problem_def.py, then verifies outputs. Standard input is a socket that carries JSON."""

import sys

# Files in the current folder must not stand in for modules: a run keeps only the definition.
sys.path = [folder for folder in sys.path if folder]

import json
import os
import re
import traceback
import types

FILE = "problem_def.py"
HINT = "`cpro1 init` writes a complete example"


class Broken(Exception):
    """A fault in the definition of `name`."""

    def __init__(self, name, message):
        super().__init__(f"{name} {message}")
        self.name = name


def module(name, source):
    loaded = sys.modules[name] = types.ModuleType(name)
    loaded.__file__ = name + ".py"
    exec(compile(source, loaded.__file__, "exec"), loaded.__dict__)
    return loaded


def explain(error):
    """The line of the definition at which an exception arose, and its text."""
    if isinstance(error, SyntaxError) and error.filename == FILE:
        return error.lineno, f"{type(error).__name__}: {error.msg}"
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == FILE]
    text = f"{type(error).__name__}: {error}"[:500].encode(errors="replace").decode()
    return (lines[-1] if lines else None), text


def describe(problem, max_instances):
    def get(name, is_right, wanted):
        if not hasattr(problem, name):
            raise Broken(name, f"is not defined; it must be {wanted} ({HINT})")
        if not is_right(getattr(problem, name)):
            raise Broken(name, f"must be {wanted} ({HINT})")
        return getattr(problem, name)

    def is_text(value):
        return isinstance(value, str) and value.strip()

    def is_list(value, is_item=lambda _: True):
        return isinstance(value, (list, tuple)) and all(map(is_item, value))

    def is_integer(value):
        return type(value) is int and abs(value) < 2**63

    def takes_two(function):
        code = getattr(function, "__code__", None)
        if not isinstance(function, types.FunctionType) or code.co_flags & 4:  # takes *args
            return callable(function)
        return code.co_argcount - len(function.__defaults__ or ()) <= 2 <= code.co_argcount

    def instances(name, least):
        wanted = f"a list of {least} to {max_instances} instances"
        rows = get(name, lambda rows: is_list(rows) and least <= len(rows) <= max_instances, wanted)
        for row in rows:
            if not is_list(row, is_integer) or len(row) != len(parameters):
                cure = f"give a list with one integer for each of {', '.join(parameters)}"
                raise Broken(name, f"holds {row!r:.60}; {cure}")
        return rows

    parameters = get(
        "PARAMS",
        lambda names: is_list(names, is_text) and 0 < len(names) == len(set(names)),
        "a list of different names",
    )
    found = {
        "name": get("PROB_NAME", is_text, "a short name in quotes"),
        "full_name": get("FULL_PROB_NAME", is_text, "a name in quotes"),
        "definition": get("PROB_DEF", is_text, "the text that describes the problem"),
        "parameters": parameters,
        "dev": instances("DEV_INSTANCES", 1),
        "open": instances("OPEN_INSTANCES", 0),
        "verify_seconds": 60,
    }
    if hasattr(problem, "VERIFY_SECONDS"):
        found["verify_seconds"] = get(
            "VERIFY_SECONDS",
            lambda seconds: type(seconds) in (int, float) and 0 < seconds <= 86400,
            "a number of seconds above 0 and at most 86400",
        )
    for name in ("getsol", "v"):
        get(name, takes_two, "a function of (text, params)")
    try:
        accepts_nothing = bool(problem.v("", list(found["dev"][0])))
    except (NameError, ImportError):
        raise
    except Exception:  # Many verifiers take for granted that there is a row.
        accepts_nothing = False
    if accepts_nothing:
        raise Broken("v", "accepts an empty output; make it check the number of rows")
    return found


def check(problem, utils, text, instance):
    if not problem.v(text, list(instance)):
        if utils.parsesoltext(text, 1):
            return {"invalid": "the problem's verifier rejects it"}
        return "no_rows"
    # What is saved must pass too; where the tidy form does not, the output is saved whole.
    try:
        tidy = utils.prettystring(problem.getsol(text, list(instance))) + "\n"
        if tidy == text or problem.v(tidy, list(instance)):
            return {"solved": tidy}
    except Exception:
        pass
    return {"solved": text}


def main():
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(0), "w")
    os.dup2(1, 0)

    def answer(value):
        print(json.dumps(value), file=answers, flush=True)

    first = json.loads(requests.readline())
    utils = module("utils", first["utils"])
    try:
        problem = module("problem_def", first["source"])
        answer({"definition": describe(problem, first["max_instances"])})
    except Broken as fault:
        place = re.compile(rf"(def +)?{fault.name}\b")
        lines = [at for at, line in enumerate(first["source"].split("\n"), 1) if place.match(line)]
        return answer({"broken": {"line": lines[-1] if lines else None, "message": str(fault)}})
    except BaseException as error:
        line, text = explain(error)
        missing = isinstance(error, ImportError)
        cure = "install it, or put its folder on PYTHONPATH" if missing else "correct the definition"
        return answer({"broken": {"line": line, "message": f"{text}; {cure}"}})

    for request in map(json.loads, requests):
        try:
            answer(check(problem, utils, request["text"], request["instance"]))
        except BaseException as error:
            line, text = explain(error)
            answer({"fault": f"the verifier raised {text}" + (f" on line {line}" if line else "")})


main()
