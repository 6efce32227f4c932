"""Failure decoupling (Hong et al. 2017, Section 3.1)."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array, shown
from relmoo.errors import InputError

MAX_FAILURES = 10_000


@dataclass(frozen=True, eq=False)
class Decoupling:
    """Failures that are grouped into independent subsystems.

    :func:`decouple` returns it. Each parameter is also an attribute, and lists failures in the
    order in which they were first mentioned.

    Parameters
    ----------
    failures : tuple
        The names of all failures.
    reachability : numpy.ndarray of bool
        Entry (i, j) is true if failure i leads to failure j, directly or not, or if i equals j.
    roots : tuple
        The root failures. A root leads to every failure that leads to it.
    subsystems : tuple of tuples
        The failures of each subsystem.

    Examples
    --------
    >>> decouple([("leak", "overheat"), ("fan", "overheat")]).roots
    ('leak', 'fan')
    """

    failures: tuple[Hashable, ...]
    reachability: Array
    roots: tuple[Hashable, ...]
    subsystems: tuple[tuple[Hashable, ...], ...]


def decouple(
    causes: Iterable[Sequence[Hashable]], *, failures: Iterable[Hashable] = ()
) -> Decoupling:
    """Group failures into independent subsystems, from which failure causes which.

    A root is a failure that leads to every failure that leads to it. Roots with a consequence in
    common form one subsystem, together with all their consequences.

    Parameters
    ----------
    causes : iterable of pairs
        The names of a cause and its effect, for each direct link. Cycles are allowed.
    failures : iterable, default ()
        Names that come first in the result. They may include failures that no pair mentions.

    Returns
    -------
    Decoupling
        The subsystems, their root failures and the reachability matrix.

    Raises
    ------
    InputError
        If an entry is not a pair, or there are no failures or more than 10,000. The memory needed
        grows with the square of their number.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Section 3.1.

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
    links = np.array([[index[cause], index[effect]] for cause, effect in pairs], dtype=np.int32)
    sources, targets = links.reshape(-1, 2).T
    graph = csr_array((np.ones(len(pairs)), (sources, targets)), shape=(size, size))

    reach = np.zeros((size, size), dtype=bool)
    for k in range(size):
        reach[k, csgraph.breadth_first_order(graph, k, return_predecessors=False)] = True
    is_root = ~(reach.T & ~reach).any(axis=1)
    # Every failure follows from some root, so merging roots gives the weak components.
    groups: dict[int, list[Hashable]] = {}
    _, group_of = csgraph.connected_components(graph)
    for name, group in zip(names, group_of, strict=True):
        groups.setdefault(group, []).append(name)
    roots = tuple(names[k] for k in np.flatnonzero(is_root))
    return Decoupling(names, reach, roots, tuple(map(tuple, groups.values())))
