"""How the use of a resource grows with a count or a reliability."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, Array, array, choice, floats, keywords, shown
from relmoo.errors import InputError

_FORMULAS: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "linear": ((), lambda x: x),
    "power": (("exponent",), lambda x, a: x**a),
    "exponential": (("rate",), lambda x, a: np.exp(a * x)),
    "linear-plus-exponential": (("rate",), lambda x, a: x + np.exp(a * x)),
    "linear-times-exponential": (("rate",), lambda x, a: x * np.exp(a * x)),
    "mean-life": (("time", "exponent"), lambda x, t, a: (t / np.abs(np.log(x))) ** a),
    "pole": (("rate",), lambda x, a: np.exp(a / np.abs(1 - x))),
    "logarithmic": ((), lambda x: -np.log(np.abs(1 - x))),
}
#: Keeps sums and products with amounts finite, even at a pole.
_MOST = 1e150


class Law:
    """A rising function of x, by name. A parameter is a positive number, or one a subsystem.

    ``linear`` x; ``power`` x^exponent; ``exponential`` exp(rate x); ``linear-plus-exponential``
    x + exp(rate x); ``linear-times-exponential`` x exp(rate x); and for reliabilities,
    ``mean-life`` (-time / ln x)^exponent; ``pole`` exp(rate / (1 - x)); ``logarithmic`` -ln(1 - x).

    Examples
    --------
    >>> Law("power", exponent=2)([1, 2, 3]).tolist()
    [1.0, 4.0, 9.0]
    """

    def __init__(self, name: str, **parameters: ArrayLike) -> None:
        self.name = choice("law", name, _FORMULAS)
        needed = _FORMULAS[name][0]
        keywords(parameters, needed)
        for key in needed:
            if key not in parameters:
                raise InputError(f"the law {name!r} needs the parameter {key!r}")
        self.parameters = {key: array(key, parameters[key], POSITIVE) for key in needed}

    def __call__(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            values = _FORMULAS[self.name][1](np.abs(floats("x", x)), *self.parameters.values())
        return np.asarray(np.minimum(values, _MOST))

    def _is_convex_from(self, low: Array) -> bool:
        if self.name == "mean-life":
            return bool((low >= np.exp(-1 - self.parameters["exponent"])).all())
        return self.name != "power" or bool((self.parameters["exponent"] >= 1).all())


LawLike: TypeAlias = Law | str | Callable[[Array], ArrayLike]


def checked_law(law: LawLike, size: int) -> Callable[[Array], ArrayLike]:
    """Return a function of arrays whose last axis runs over that many subsystems."""
    if isinstance(law, str):
        return Law(law)
    if not callable(law):
        raise InputError(f"a law is a Law, its name or a function, not {shown(law)}")
    for key, values in law.parameters.items() if isinstance(law, Law) else ():
        if values.shape not in ((), (size,)):
            raise InputError(f"{key} must be one number, or one for each of {size} subsystems")
    return law


def by_count(law: LawLike, size: int, most: int) -> Array:
    """Tabulate a law by subsystem and count; no units use nothing."""
    counts = np.arange(1.0, most + 1)[:, None] + np.zeros(size)
    function = checked_law(law, size)
    try:
        values = function(counts)
    except (TypeError, ValueError):
        values = np.vectorize(function, otypes=[float])(counts)
    table = array("the law's value", values) + 0 * counts
    if (table < 0).any():
        raise InputError("the law gives a negative amount")
    return np.vstack([np.zeros(size), table]).T
