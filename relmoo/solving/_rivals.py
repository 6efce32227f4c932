"""Keeps other libraries' algorithms repeatable, and safe from a problem's NaN."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from relmoo.common import Array

_HOPELESS = 1e100


@contextmanager
def own_random_state(seed: int) -> Iterator[None]:
    """Seed the global generators, which some algorithms draw from, and restore them."""
    before = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])  # noqa: NPY002


class Finite(Problem):  # type: ignore[misc]
    """Gives a hopeless value for NaN, on which pymoo's algorithms lose their best or hang."""

    def __init__(self, problem: Any) -> None:
        keys = ("n_var", "n_obj", "n_ieq_constr", "n_eq_constr", "xl", "xu", "vtype")
        super().__init__(**{key: getattr(problem, key) for key in keys})
        self.__wrapped__ = problem

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.__wrapped__, name)

    def _values(self, X: Array) -> list[Array]:
        return list(self.__wrapped__.evaluate(X, return_values_of=["F", "G", "H"]))

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        for key, own in zip("FGH", self._values(X), strict=True):
            if own.shape[1]:
                broken = np.isnan(own) if key == "G" else ~np.isfinite(own)
                out[key] = np.where(broken.any(axis=1, keepdims=True), _HOPELESS, own)
