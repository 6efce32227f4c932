"""The best choice where every module can be listed: their hazards and uses then add up."""

from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._knapsack import Choice, Knapsack
from relmoo.exact._module_options import Modules, Options, by_part
from relmoo.exact._partial_sums import efficient, fitting, remaining, trace_choices

#: The most partial designs that a stage of a front keeps, and the same once the time is up.
MAX_FRONT = 100_000
_HURRIED_FRONT = 300
#: The most pairs of a partial design and an option: in one stage, and at once.
_MAX_PAIRS = 30_000_000
_BLOCK = 2**20
#: A module is first listed up to this multiple of its fair share, which then grows as needed.
_FIRST_ALLOWANCE = 1.3
_GROWTH = 1.25


def _front(
    tables: Sequence[Array], limits: Array, objectives: list[int], deadline: float
) -> Choice:
    """Return the efficient designs, by dropping the dominated partial sums after each table."""
    room = with_allowance(limits) - remaining(np.array([table.min(axis=0) for table in tables]))
    sums, proven = np.zeros((1, len(limits))), True
    history: list[Array] = []
    for table, left in zip(tables, room, strict=True):
        most = _HURRIED_FRONT if has_passed(deadline) else min(MAX_FRONT, _MAX_PAIRS // len(table))
        if len(sums) > most:
            spread = np.lexsort(sums.T)[np.linspace(0, len(sums) - 1, most).astype(int)]
            kept = np.unique(np.r_[spread, sums.argmin(axis=0)])
            sums, history[-1], proven = sums[kept], history[-1][kept], False
        found = []
        step = max(_BLOCK // len(table), 1)
        for start in range(0, len(sums), step):
            flat, grown = fitting(sums[start : start + step], table, left)
            kept = efficient(grown)
            found.append((flat[kept] + start * len(table), grown[kept]))
        flat, sums = map(np.concatenate, zip(*found, strict=True))
        kept = efficient(sums)
        history.append(flat[kept])
        sums = sums[kept]
        if not len(sums):
            return Choice(np.empty((0, len(tables)), dtype=int), proven)
    rows = efficient(sums[:, objectives])
    return Choice(trace_choices(history, [len(table) for table in tables], rows), proven)


def best_of_listed(
    modules: Modules,
    limits: Array,
    goals: list[int],
    deadlines: tuple[float, float],
    accepts: Callable[[Array], object],
) -> Choice:
    """List each module's options, and choose among them. A module too large raises ``TooLarge``.

    The two deadlines are for listing and for choosing. If the best design takes a module's
    imaginary option, that module is listed further, and the choice is made again.
    """
    tops, bounded = list(modules.members), np.flatnonzero(limits < np.inf)
    listing_deadline, deadline = deadlines
    allowances = np.full(len(tops), _FIRST_ALLOWANCE if len(goals) == 1 else np.inf)

    def listed(k: int) -> Options:
        return modules.options(tops[k], allowances[k], listing_deadline)

    built = [*map(listed, range(len(tops))), *modules.idle]

    def accepts_if_real(row: Array) -> object:
        picks = by_part(built, row[None])[0]
        return (picks < 0).any() or accepts(picks)

    while all(len(module.sums) for module in built):
        if len(goals) > 1:
            found = _front([module.sums for module in built], limits, goals, deadline)
        else:
            columns = [module.sums[:, [*goals, *bounded]] for module in built]
            found = Knapsack(columns, limits[bounded], deadline).best(accepts_if_real)
        short = [k for k, row in enumerate(found.picks.T) if (built[k].picks[row] < 0).any()]
        if not short:
            return Choice(by_part(built, found.picks), found.proven, found.bound)
        for k in short:
            allowances[k] *= _GROWTH
            built[k] = listed(k)
    return Choice(np.empty((0, len(modules.tables)), dtype=int), True)
