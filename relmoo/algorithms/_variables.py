"""A pymoo problem's variables: their types and bounds, and the designs that are legal for them."""

import operator
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real

from relmoo.common import Array, choice, shown
from relmoo.errors import InputError

#: NumPy's kinds for objects and for text.
_NON_NUMERIC_KINDS = "OUS"
#: Past this, floats skip whole numbers.
_MOST_WHOLE = 2**53 - 1
#: Fewer rows than this could all be permutations by chance.
_LEAST_PERMUTATIONS = 4


class Variables:
    """The variables of a problem whose designs are rows of numbers."""

    def __init__(self, problem: Any) -> None:
        # Problems that were written for older versions of pymoo declare ``type_var``.
        vtype = problem.vtype or getattr(problem, "data", {}).get("type_var")
        self._type: np.dtype[Any] = np.dtype(vtype if _is_whole_type(vtype) else float)
        self.size = problem.n_var
        # A problem that does not declare its number of variables has -1.
        n_columns = max(self.size, 1)
        whole = getattr(problem, "integer_variables", self._type.kind != "f")
        self.integer = np.zeros(n_columns, dtype=bool) | np.asarray(whole, dtype=bool)
        lowest, highest = (0, 1) if self._type.kind == "b" else (-np.inf, np.inf)
        self.lower = _bound_for_each(problem.xl, lowest, len(self.integer))
        self.upper = _bound_for_each(problem.xu, highest, len(self.integer))
        names = getattr(problem, "variable_names", None)
        self.names = [f"x{k + 1}" for k in range(self.size)] if names is None else list(names)

    @property
    def whole_range(self) -> tuple[int, int]:
        """The least and the most whole number that both a float and the declared type hold."""
        if self._type.kind not in "iu":
            return -_MOST_WHOLE, _MOST_WHOLE
        limits = np.iinfo(self._type)
        return max(limits.min, -_MOST_WHOLE), min(limits.max, _MOST_WHOLE)

    @property
    def kind(self) -> str:
        """One of "real", "integer" and "binary", or "mixed" for both reals and integers."""
        if not self.integer.all():
            return "mixed" if self.integer.any() else "real"
        return "binary" if self._type.kind == "b" else "integer"

    @cached_property
    def _legal_bounds(self) -> tuple[Array, Array]:
        return (
            np.where(self.integer, np.ceil(self.lower), self.lower),
            np.where(self.integer, np.floor(self.upper), self.upper),
        )

    def _legal_numbers(self, X: Array) -> Array:
        lower, upper = self._legal_bounds
        if self.integer.any():
            X = np.where(self.integer, np.rint(X), X)
        # Unlike clip, these also put a NaN at a bound.
        return np.asarray(np.fmin(np.fmax(X, lower), upper))

    def legal(self, X: Array) -> Array:
        """Return the nearest designs within the bounds, in the type that the problem declares."""
        if X.dtype.kind in _NON_NUMERIC_KINDS:
            return X
        inside = self._legal_numbers(X.astype(float))
        if _are_permutations(X) and (inside != X).any():
            raise InputError(
                "the algorithm makes permutations, but some of their entries lie outside the "
                f"problem's bounds; give the problem xl=0 and xu={X.shape[1] - 1}"
            )
        if self._type.kind != "f":
            return inside.astype(self._type)
        # An algorithm's own integers stay integers, as the problem may index with them.
        keeps_type = X.dtype.kind in "biu" and (inside == X).all()
        return X if keeps_type else inside

    def typed(self, X: Array) -> Array:
        """Return a copy of rows of legal numbers, in the type that the problem declares."""
        return X.astype(self._type)

    def numbers(self, X: Array) -> Array:
        """Return designs as rows of floats, which for objects of the user's own are NaN."""
        if X.dtype.kind in _NON_NUMERIC_KINDS:
            return np.full((len(X), max(self.size, 0)), np.nan)
        return X.astype(float)


class NamedVariables(Variables):
    """Designs are dictionaries, as ``vars=`` asks. As numbers, a choice is its option's index."""

    def __init__(self, problem: Any) -> None:
        self._variables, self._type = dict(problem.vars), np.dtype(object)
        self.names, self.size = list(self._variables), len(self._variables)
        declared = self._variables.values()
        self.integer = np.array([not isinstance(variable, Real) for variable in declared])
        self.lower, self.upper = np.array(list(map(_bounds_of, declared)), dtype=float).T

    @property
    def kind(self) -> str:
        return "named"

    def numbers(self, X: Array) -> Array:
        if X.dtype != object:
            return X.astype(float)
        rows = [
            [_as_number(variable, design[name]) for name, variable in self._variables.items()]
            for design in X.ravel()
        ]
        return np.array(rows, dtype=float).reshape(-1, self.size)

    def legal(self, X: Array) -> Array:
        return self.typed(self._legal_numbers(self.numbers(X)))

    def typed(self, X: Array) -> Array:
        designs = np.empty(len(X), dtype=object)
        for row, values in enumerate(X.tolist()):
            pairs = zip(self._variables.items(), values, strict=True)
            designs[row] = {name: _as_value(variable, value) for (name, variable), value in pairs}
        return designs


def _bound_for_each(given: Any, default: float, size: int) -> Array:
    bounds = np.asarray(default if given is None else given, dtype=float)
    return np.asarray(np.zeros(size) + bounds)


def _are_permutations(X: Array) -> bool:
    if X.dtype.kind not in "iu" or X.ndim != 2 or len(X) < _LEAST_PERMUTATIONS or X.shape[1] < 2:
        return False
    return bool((np.sort(X, axis=1) == np.arange(X.shape[1])).all())


def _is_whole_type(vtype: Any) -> bool:
    try:
        return vtype is not None and np.dtype(vtype).kind in "biu"
    except TypeError:
        return False


def _bounds_of(variable: Any) -> tuple[float, float]:
    if isinstance(variable, Choice):
        return 0, len(variable.options) - 1
    if isinstance(variable, Binary):
        return 0, 1
    if not isinstance(variable, Real | Integer):
        raise InputError(
            f"a variable must be Real, Integer, Binary or Choice, not {shown(variable)}"
        )
    low, high = variable.bounds
    return -np.inf if low is None else low, np.inf if high is None else high


def _as_number(variable: Any, value: Any) -> float:
    if not isinstance(variable, Choice):
        return float(value)
    # The same object comes first, as 1 and True are equal.
    for matches in (operator.is_, np.array_equal):
        for index, option in enumerate(variable.options):
            if matches(option, value):
                return index
    # pymoo draws options through an array, which turns a mix of numbers and text into text.
    texts = list(map(str, variable.options))
    return texts.index(choice("option", str(value), texts))


def _as_value(variable: Any, number: float) -> Any:
    if isinstance(variable, Choice):
        return variable.options[int(number)]
    if isinstance(variable, Binary):
        return bool(number)
    return int(number) if isinstance(variable, Integer) else number


def variables_of(problem: Any) -> Variables:
    """Return the variables that a pymoo problem declares, by ``vars=`` or by its bounds."""
    return NamedVariables(problem) if getattr(problem, "vars", None) else Variables(problem)
