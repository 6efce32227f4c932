"""Made-up fault trees as Open-PSA text, with slow ways to their figures that share no code."""

import math
import shutil
import subprocess
from functools import reduce
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

COHERENT = ("and", "or", "or", "atleast")
IN_SCRAM = (*COHERENT, "not", "xor", "nand", "nor")
EVERY = (*IN_SCRAM, "iff", "imply", "cardinality")


def floats(*values):
    return "".join(f'<float value="{v!r}"/>' if not isinstance(v, str) else v for v in values)


def call(tag, *values):
    return f"<{tag}>{floats(*values)}</{tag}>"


TIME = "<system-mission-time/>"


def formula_text(formula):
    """A formula is a name, a bool, or a tuple of a connective, its limits and its inputs."""
    if isinstance(formula, bool):
        return f'<constant value="{str(formula).lower()}"/>'
    if isinstance(formula, str):
        return f'<event name="{formula}"/>'
    tag, limits, inputs = formula
    attributes = "".join(f' {key}="{n}"' for key, n in zip(("min", "max"), limits, strict=False))
    return f"<{tag}{attributes}>{''.join(map(formula_text, inputs))}</{tag}>"


def gate(tag, *inputs):
    limits = [own for own in inputs if type(own) is int]
    return tag, limits, [own for own in inputs if type(own) is not int]


def text(gates, events, more=""):
    """An event is a probability or an expression. Each definition has a line of its own."""
    lines = ['<?xml version="1.0"?>', "<opsa-mef>", '<define-fault-tree name="made-up">']
    lines += [f'<define-gate name="{n}">{formula_text(f)}</define-gate>' for n, f in gates.items()]
    lines += [
        f'<define-basic-event name="{name}">{floats(value)}</define-basic-event>'
        for name, value in events.items()
    ]
    return "\n".join([*lines, more, "</define-fault-tree>", "</opsa-mef>"])


def write(folder, gates, events, more="", name="tree.xml"):
    (folder / name).write_text(text(gates, events, more), encoding="utf-8")
    return folder / name


def group(name, model, members, distribution, factors):
    return (
        f'<define-CCF-group name="{name}" model="{model}"><members>'
        + "".join(f'<basic-event name="{member}"/>' for member in members)
        + f"</members>{call('distribution', distribution)}<factors>"
        + "".join(f'<factor level="{n}">{floats(value)}</factor>' for n, value in factors.items())
        + "</factors></define-CCF-group>"
    )


def random_tree(seed, connectives, n_events=7, n_gates=6, nested=True, largest=0.6):
    random = np.random.default_rng(seed)
    events = {f"e{k}": float(largest * 10 ** random.uniform(-2, 0)) for k in range(n_events)}
    gates, unused = {}, list(events)

    def formula(names, depth):
        tag = str(random.choice(connectives))
        size = {"not": 1, "imply": 2, "xor": 2 if not nested else 0}.get(tag)
        size = size or int(random.integers(3 if tag == "atleast" else 2, 5))
        inputs = [str(name) for name in random.choice(names, size, replace=False)]
        if unused and unused[0] not in inputs:
            inputs[0] = unused[0]
        if depth and random.random() < 0.4 and size > 1:
            inputs[-1] = formula(names, depth - 1) if random.random() < 0.9 else bool(seed % 2)
        unused[:] = [name for name in unused if name not in inputs]
        least = int(random.integers(2, max(size, 3)))
        return tag, {"atleast": [least], "cardinality": [1, least]}.get(tag, []), inputs

    for k in range(n_gates):
        gates[f"g{k}"] = formula([*events, *gates], 2 if nested else 0)
        unused.append(f"g{k}")
    gates["top"] = gate("or", *unused) if len(unused) > 1 else unused[0]
    return gates, events


def occurs(formula, gates, failed):
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, str):
        return occurs(gates[formula], gates, failed) if formula in gates else formula in failed
    tag, limits, inputs = formula
    values = [occurs(own, gates, failed) for own in inputs]
    return {
        "and": lambda: all(values),
        "or": lambda: any(values),
        "not": lambda: not values[0],
        "nand": lambda: not all(values),
        "nor": lambda: not any(values),
        "xor": lambda: sum(values) % 2 == 1,
        "iff": lambda: reduce(lambda a, b: a == b, values),
        "imply": lambda: not values[0] or values[1],
        "atleast": lambda: sum(values) >= limits[0],
        "cardinality": lambda: limits[0] <= sum(values) <= limits[1],
    }[tag]()


def failing_states(gates, events):
    states = (
        frozenset(name for name, fails in zip(events, bits, strict=True) if fails)
        for bits in product((False, True), repeat=len(events))
    )
    return [state for state in states if occurs("top", gates, state)]


def probability(states, events):
    return math.fsum(
        math.prod(q if name in state else 1 - q for name, q in events.items()) for state in states
    )


def scram(path, *options):
    """Return SCRAM's report, or skip where it is not installed."""
    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", *map(str, options)]
    done = subprocess.run([*command, str(Path(path))], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return ElementTree.fromstring(done.stdout)


def scram_probability(path, *options):
    report = scram(path, "--limit-order", 1, *options)
    return float(report.find(".//sum-of-products").get("probability"))
