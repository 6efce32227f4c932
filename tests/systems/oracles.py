"""Slow, plain ways to a system's figures, which share no code with relmoo.

A system is a list of nodes in series. A node is a dictionary with ``name``, ``n``, ``k``, ``cold``
and ``beta``, and either ``parts`` or a life: ``scale``, ``shape`` and ``mttr``.
"""

import math
from itertools import product

import numpy as np
import pandas as pd


def node(name, n=1, k=None, cold=False, beta=0.0, shape=1.0, **others):
    return {"name": name, "n": n, "k": k or n, "cold": cold, "beta": beta, "shape": shape} | others


def table(nodes, **columns):
    rows = []

    def add(own, parent):
        row = {"Item": own["name"], "Assembly": parent, "Qty": own["n"]}
        if own["k"] < own["n"]:
            row["Redundancy"] = f"{own['k']} of {own['n']}" + " standby" * own["cold"]
            row["Common cause"] = own["beta"]
        if own["shape"] != 1:
            row |= {"Weibull shape": own["shape"], "Weibull scale (h)": own["scale"]}
        elif "scale" in own:
            row["MTBF (h)"] = own["scale"]
        row |= {"MTTR (h)": own["mttr"]} if "mttr" in own else {}
        rows.append(row | ({} if "parts" in own else columns))
        for part in own.get("parts", ()):
            add(part, own["name"])

    for own in nodes:
        add(own, "")
    return pd.DataFrame(rows)


def leaves(nodes):
    return [leaf for own in nodes for leaf in (leaves(own["parts"]) if "parts" in own else [own])]


def with_requirements(nodes, rows):
    by_name = {row["name"]: row for row in rows}

    def changed(own):
        if "parts" in own:
            return own | {"parts": [changed(part) for part in own["parts"]]}
        row = by_name[own["name"]]
        repair = {"mttr": row["mttr"]} if "mttr" in row else {}
        return own | {"scale": row.get("weibull_scale") or row["mtbf"]} | repair

    return [changed(own) for own in nodes]


def reliability(nodes, time):
    """By binomial and Poisson sums. Cold units must have a constant rate."""
    total = 1.0
    for own in nodes:
        n, k, beta = own["n"], own["k"], own["beta"]
        if "parts" in own:
            unit = reliability(own["parts"], time)
        else:
            unit = math.exp(-((time / own["scale"]) ** own["shape"]))
        if unit == 0:
            return 0.0
        alone = unit ** (1 - beta)
        if own["cold"]:
            shocks = -k * math.log(alone)
            group = alone**k * sum(shocks**j / math.factorial(j) for j in range(n - k + 1))
        else:
            terms = (math.comb(n, j) * alone**j * (1 - alone) ** (n - j) for j in range(k, n + 1))
            group = sum(terms)
        total *= unit**beta * group
    return total


def lives(nodes, random, size):
    """Draw the times to the system's first failure. A common cause needs a part as the unit."""
    drawn = []
    for own in nodes:
        n, k, beta = own["n"], own["k"], own["beta"]
        if "parts" in own:
            units = np.array([lives(own["parts"], random, size) for _ in range(n)])
        else:
            hazards = random.exponential(size=(n, size)) / (1 - beta)
            units = own["scale"] * hazards ** (1 / own["shape"])
        if own["cold"]:
            places = units[:k].copy()
            for spare in units[k:]:
                places[places.argmin(axis=0), np.arange(size)] += spare
            drawn.append(places.min(axis=0))
        else:
            drawn.append(np.sort(units, axis=0)[n - k])
        if beta:
            drawn.append(
                own["scale"] * (random.exponential(size=size) / beta) ** (1 / own["shape"])
            )
    return np.min(drawn, axis=0)


def steady_state(nodes):
    """Return the availability, MTBF and MTTR of groups of parts, from their joint Markov chain."""
    states = list(product(*(range(own["n"] + 1) for own in nodes)))
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for position, (own, failed) in enumerate(zip(nodes, state, strict=True)):
            left, beta = own["n"] - failed, own["beta"]
            rate = 1 / (own["scale"] * math.gamma(1 + 1 / own["shape"]))
            running = min(own["k"], left) if own["cold"] else left
            for after, flow in (
                (failed + 1, running * (1 - beta) * rate),
                (own["n"], beta * rate * (left > 0)),
                (failed - 1, failed / own["mttr"]),
            ):
                if flow:
                    other = (*state[:position], after, *state[position + 1 :])
                    rates[row, states.index(other)] += flow
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    chances = np.linalg.solve(balance, np.eye(len(states))[-1])
    is_up = (np.array(states) <= [own["n"] - own["k"] for own in nodes]).all(axis=1)
    up, frequency = chances[is_up].sum(), chances[is_up] @ rates[is_up][:, ~is_up].sum(axis=1)
    return up, up / frequency, chances[~is_up].sum() / frequency


def random_groups(random, size=3, wear=False):
    nodes = []
    for position in range(size):
        n = int(random.integers(1 + (position == 0), 5))
        k = int(random.integers(1, n + (position > 0)))
        cold, beta = k < n and random.random() < 0.4, (k < n) * random.choice([0, 0.1])
        shape = 1.0 if cold or not wear else random.choice([0.8, 1, 2.5])
        life = {"scale": random.uniform(2e3, 2e4), "mttr": random.uniform(10, 200)}
        nodes.append(node(f"part {'xyzuvw'[position]}", n, k, bool(cold), beta, shape, **life))
    return nodes
