"""Makes other libraries' algorithms repeatable, although they draw from unseeded sources."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_NUMPY_DEFAULT_RNG = np.random.default_rng
_SEEDS: ContextVar[np.random.SeedSequence | None] = ContextVar("seeds", default=None)
_LOCK = threading.Lock()
_USERS: list[object] = []


def _default_rng(seed: Any = None) -> np.random.Generator:
    """NumPy's own, except that within ``own_random_state`` no seed means the next of a sequence."""
    seeds = _SEEDS.get()
    return _NUMPY_DEFAULT_RNG(seeds.spawn(1)[0] if seed is None and seeds else seed)


@contextmanager
def _new_generators_seeded(seed: int) -> Iterator[None]:
    """pymoo calls ``default_rng(None)`` wherever it forgets to pass a generator on."""
    token = _SEEDS.set(np.random.SeedSequence(seed))
    with _LOCK:
        _USERS.append(token)
        np.random.default_rng = _default_rng
    try:
        yield
    finally:
        _SEEDS.reset(token)
        with _LOCK:
            _USERS.pop()
            if not _USERS:
                np.random.default_rng = _NUMPY_DEFAULT_RNG


@contextmanager
def own_random_state(seed: int) -> Iterator[None]:
    """Seed the global generators and every new unseeded one, and restore all afterwards."""
    before = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        with _new_generators_seeded(seed):
            yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])  # noqa: NPY002
