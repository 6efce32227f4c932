"""Gates from path sets, with their independent modules taken apart."""

import numpy as np

from relmoo.systems._gates import Gates, connected_sets

_MAX_CELLS = 10**7
_MAX_DEPTH = 50
#: A covariance below this is float error.
_NO_COVARIANCE = 1e-11


def path_gates(gates: Gates, paths: list[frozenset[int]], depth: int = 0) -> int:
    paths = list(dict.fromkeys(paths))
    if len(paths) > 1 and depth < _MAX_DEPTH:
        for split, join in ((_branches, gates.parallel), (_factors, gates.series)):
            if len(pieces := split(paths)) > 1:
                return join([path_gates(gates, piece, depth + 1) for piece in pieces])
    return gates.parallel([gates.series(path) for path in sorted(map(sorted, paths))])


def _branches(paths: list[frozenset[int]]) -> list[list[frozenset[int]]]:
    """Split into groups of paths that share no part."""
    owner: dict[int, int] = {}
    sharing = [
        (position, owner.setdefault(part, position))
        for position, path in enumerate(paths)
        for part in path
    ]
    return [[paths[k] for k in members] for members in connected_sets(len(paths), sharing)]


def _factors(paths: list[frozenset[int]]) -> list[list[frozenset[int]]]:
    """Split into modules in series, whose paths combine freely.

    Under irregular weights, two parts occur independently only if they are in different modules.
    That suggests the split, and counting the combinations proves it.
    """
    parts = sorted(frozenset().union(*paths))
    if max(len(paths), len(parts)) * len(parts) > _MAX_CELLS:
        return [paths]
    member = np.array([[part in path for part in parts] for path in paths], dtype=float)
    score = member @ np.random.default_rng(0).uniform(-0.5, 0.5, len(parts))
    weight = np.exp(score - score.max())
    weight /= weight.sum()
    centred = member - weight @ member
    is_dependent = np.abs(centred.T * weight @ centred) > _NO_COVARIANCE
    sets = connected_sets(len(parts), np.argwhere(np.triu(is_dependent)).tolist())
    modules = [frozenset(parts[k] for k in members) for members in sets]
    pieces = [list(dict.fromkeys(path & module for path in paths)) for module in modules]
    if np.prod([len(piece) for piece in pieces], dtype=float) != len(paths):
        return [paths]
    # A module that a path can skip is not needed at all.
    needed = [piece for piece in pieces if all(piece)]
    return needed if len(needed) > 1 else [paths]
