"""The knapsack as a MILP for HiGHS, which does better than the sweep under many tight limits."""

import ctypes
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from relmoo.common import Array
from relmoo.exact._clock import deadline_in, seconds_left

#: The status codes of SciPy's milp.
_TIME_IS_UP, _INFEASIBLE = 1, 2
#: Scaling the limits up tightens HiGHS's absolute tolerance on them.
_LIMIT_SCALE = 1e3
_LEAST_SECONDS = 0.01
#: HiGHS has had its time once it has worked for this share of it.
_ENOUGH_WORK = 0.8
#: A second try assumes that the process gets at least this share of a processor.
_LEAST_SHARE = 0.05


@contextmanager
def _silenced() -> Iterator[None]:
    """Discard the stray lines that HiGHS writes to standard output, whatever its options say."""
    try:
        kept = os.dup(1)
    except OSError:
        yield
        return
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        with suppress(OSError, TypeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def by_milp(
    tables: Sequence[Array], limits: Array, unit: float, deadline: float
) -> tuple[Array | None, float]:
    """Return the picks, which the caller must check, and a bound that is good to 1e-6 ``unit``."""
    from scipy import sparse
    from scipy.optimize import LinearConstraint, milp

    sizes, flat = np.array([len(table) for table in tables]), np.vstack(tables)
    owner = np.arange(len(tables)).repeat(sizes)
    one_each = sparse.csr_array((np.ones(len(flat)), (owner, np.arange(len(flat)))))
    rows = [
        LinearConstraint(one_each, 1, 1),
        LinearConstraint(_LIMIT_SCALE * flat[:, 1:].T, ub=_LIMIT_SCALE * limits),
    ]
    work = wall_seconds = max(seconds_left(deadline), _LEAST_SECONDS)
    while True:
        own_deadline = deadline_in(work)
        with _silenced():
            options = {"mip_rel_gap": 0, "time_limit": wall_seconds}
            found = milp(flat[:, 0] / unit, integrality=1, constraints=rows, options=options)
        done = 1 - seconds_left(own_deadline) / work
        if found.status != _TIME_IS_UP or done >= _ENOUGH_WORK:
            break
        # HiGHS watches the wall clock, so on a busy machine it starts again with more time.
        wall_seconds /= _ENOUGH_WORK * max(done, _LEAST_SHARE)
    if found.x is None:
        return None, np.inf if found.status == _INFEASIBLE else 0.0
    picks = np.flatnonzero(found.x > 0.5) - (sizes.cumsum() - sizes)
    return picks, unit * float(found.mip_dual_bound)
