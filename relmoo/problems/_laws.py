"""How the use of a resource grows with a count or a reliability."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, Array, array, choice, floats, keywords, shown
from relmoo.errors import InputError

#: Each law's parameters, and its value as a function of x and of those.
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
#: The laws that lose digits in 1 - q, as functions of the unreliability q.
_OF_UNRELIABILITY: dict[str, Callable[..., Any]] = {
    "mean-life": lambda q, t, a: (t / np.abs(np.log1p(-q))) ** a,
    "pole": lambda q, a: np.exp(a / q),
    "logarithmic": lambda q: 0.0 - np.log(q),
}
#: Keeps sums and products with amounts finite, even at a pole.
_MOST_VALUE = 1e150


class Law:
    r"""A rising function, chosen by name, that says how a cost or another resource grows.

    Its argument :math:`x` is a number of units or a reliability. The last three laws are for
    reliabilities only.

    ============================== ==============================================
    Name                           Value
    ============================== ==============================================
    ``"linear"``                   :math:`x`
    ``"power"``                    :math:`x^a`
    ``"exponential"``              :math:`\exp(k x)`
    ``"linear-plus-exponential"``  :math:`x + \exp(k x)`
    ``"linear-times-exponential"`` :math:`x \exp(k x)`
    ``"mean-life"``                :math:`(-t / \ln x)^a`
    ``"pole"``                     :math:`\exp(k / (1 - x))`
    ``"logarithmic"``              :math:`-\ln(1 - x)`
    ============================== ==============================================

    Parameters
    ----------
    name : str
        One of the names above.
    **parameters : array_like
        Those that the law needs: ``exponent`` for :math:`a`, ``rate`` for :math:`k`, and ``time``
        for the mission time :math:`t`. Each is above 0, and is one number or has one for each
        subsystem.

    Attributes
    ----------
    name : str
        The law's name.
    parameters : dict of numpy.ndarray
        The parameters by name.

    Raises
    ------
    InputError
        If the name is unknown, or a parameter is missing, unknown or not above 0.

    References
    ----------
    Tillman, Hwang and Kuo (1977), "Determining Component Reliability and Redundancy for Optimum
    System Reliability", is the source of the usual laws of the benchmarks.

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
        """Return the law's value at each number of units, or at each reliability.

        Parameters
        ----------
        x : array_like
            The arguments. If a parameter has a value for each subsystem, so must the last axis.

        Returns
        -------
        numpy.ndarray
            The values, which are capped at 1e150 so that they stay finite.

        Examples
        --------
        >>> Law("logarithmic")([0.9, 0.99]).round(3).tolist()
        [2.303, 4.605]
        """
        with np.errstate(divide="ignore", over="ignore"):
            values = _FORMULAS[self.name][1](np.abs(floats("x", x)), *self.parameters.values())
        return np.asarray(np.minimum(values, _MOST_VALUE))


LawLike: TypeAlias = Law | str | Callable[[Array], ArrayLike]


def checked_law(law: LawLike, size: int) -> Callable[[Array], ArrayLike]:
    """Return a function of arrays whose last axis runs over that many subsystems."""
    if isinstance(law, str):
        return Law(law)
    if not callable(law):
        raise InputError(f"a law is a Law, its name or a function, not {shown(law)}")
    parameters = law.parameters if isinstance(law, Law) else {}
    for key, values in parameters.items():
        if values.shape not in ((), (size,)):
            raise InputError(f"{key} must be one number, or one for each of {size} subsystems")
    return law


def by_count(law: LawLike, size: int, most: int) -> Array:
    """Return a law's values by subsystem and number of units. Zero units use nothing."""
    counts = np.arange(1.0, most + 1)[:, None] + np.zeros(size)
    function = checked_law(law, size)
    try:
        values = function(counts)
    except (TypeError, ValueError):
        # The user's function may take only one number at a time.
        values = np.vectorize(function, otypes=[float])(counts)
    table = array("the law's value", values) + 0 * counts
    if (table < 0).any():
        raise InputError("the law gives a negative amount")
    return np.vstack([np.zeros(size), table]).T


class LawCurve:
    """A cost law as the exact solvers take it: a function of the unreliability, and its shape."""

    def __init__(self, law: Callable[[Array], ArrayLike], size: int) -> None:
        self._law, self.pole = law, np.zeros(size)
        self.is_logarithmic = isinstance(law, Law) and law.name == "logarithmic"
        # A subclass may compute something else, whose shape is not known.
        self.inflection = _inflection(law) + self.pole if type(law) is Law else None

    def __call__(self, q: Array) -> Array:
        law = self._law
        with np.errstate(divide="ignore", over="ignore"):
            if type(law) is Law and law.name in _OF_UNRELIABILITY:
                formula = _OF_UNRELIABILITY[law.name]
                values = formula(np.abs(q).clip(max=1), *law.parameters.values())
            else:
                values = law(1 - q)
        return np.asarray(np.minimum(values, _MOST_VALUE) + np.zeros(q.shape))

    def subset(self, variables: Array) -> "LawCurve":
        law = cast(Law, self._law)
        own = {key: (values + self.pole)[variables] for key, values in law.parameters.items()}
        return LawCurve(Law(law.name, **own), len(variables))


def _inflection(law: Law) -> Array:
    """Return the unreliability below which the law is convex, and above which it is concave."""
    if law.name == "mean-life":
        return np.asarray(-np.expm1(-1 - law.parameters["exponent"]))
    if law.name == "power":
        return np.where(law.parameters["exponent"] >= 1, 1.0, 0.0)
    return np.ones(())
