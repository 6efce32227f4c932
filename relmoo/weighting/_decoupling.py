"""Failure decoupling (Hong et al. 2017, Section 3.1)."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array, shown
from relmoo.errors import InputError

MAX_FAILURES = 10_000


@dataclass(frozen=True, eq=False)
class Decoupling:
    """Failures grouped into subsystems, all in order of first mention.

    ``reachability[i, j]`` is true when ``failures[i]`` leads to ``failures[j]`` or is it.
    """

    failures: tuple[Hashable, ...]
    reachability: Array
    roots: tuple[Hashable, ...]
    subsystems: tuple[tuple[Hashable, ...], ...]


def decouple(
    causes: Iterable[Sequence[Hashable]], *, failures: Iterable[Hashable] = ()
) -> Decoupling:
    """Group failures into subsystems from (cause, effect) pairs.

    A root is a failure that leads to everything that leads to it. Roots with a consequence in
    common form one subsystem, with all their consequences. ``failures`` fixes the order and adds
    failures that no pair mentions. Memory is quadratic, so the limit is 10,000 failures.

    Examples
    --------
    >>> decouple([("leak", "overheat"), ("fan", "overheat"), ("wear", "noise")]).subsystems
    (('leak', 'overheat', 'fan'), ('wear', 'noise'))
    """
    from scipy.sparse import csgraph, csr_array

    pairs = list(causes)
    for position, pair in enumerate(pairs):
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"causes[{position}] must be (cause, effect), not {shown(pair)}")
    names = tuple(dict.fromkeys([*failures, *(name for pair in pairs for name in pair)]))
    size = len(names)
    if not 0 < size <= MAX_FAILURES:
        raise InputError(f"decoupling takes 1 to {MAX_FAILURES:,} failures, not {size:,}")
    index = {name: k for k, name in enumerate(names)}
    ends = np.array([[index[a], index[b]] for a, b in pairs], dtype=np.int32).reshape(-1, 2)
    graph = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(size, size))

    reach = np.zeros((size, size), dtype=bool)
    for k in range(size):
        reach[k, csgraph.breadth_first_order(graph, k, return_predecessors=False)] = True
    is_root = ~(reach.T & ~reach).any(axis=1)
    # Every failure follows from some root, so merging roots gives the weak components.
    groups: dict[int, list[Hashable]] = {}
    for name, group in zip(names, csgraph.connected_components(graph)[1], strict=True):
        groups.setdefault(group, []).append(name)
    roots = tuple(names[k] for k in np.flatnonzero(is_root))
    return Decoupling(names, reach, roots, tuple(map(tuple, groups.values())))
