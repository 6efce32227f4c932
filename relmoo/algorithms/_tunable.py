"""Parameters that pymoo's hyperparameter tools can find and set."""

from typing import Any

from pymoo.core.variable import Real

from relmoo.common import Range, number

_DOCSTRING = """{summary}

pymoo's hyperparameter tools try values from {low:g} to {high:g}. To have them try another range,
give a ``pymoo.core.variable.Real`` with those bounds in place of the number.

Examples
--------
>>> from relmoo.algorithms import {owner}
>>> {owner}({name}={high}).{name}
{high}
"""


class Tunable:
    """An attribute that reads as a float, and is stored as the pymoo variable that tools look for.

    ``allowed`` is what the algorithm accepts, and ``searched`` is what a tool tries. The
    ``summary`` opens the attribute's docstring.
    """

    def __init__(self, summary: str, allowed: Range, searched: tuple[float, float]) -> None:
        self._summary, self._allowed, self._searched = summary, allowed, searched

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        low, high = self._searched
        self.__doc__ = _DOCSTRING.format(
            summary=self._summary, owner=owner.__name__, name=name, low=low, high=high
        )

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        if algorithm is None:
            return self
        return number(self._name, vars(algorithm)[self._name].value, self._allowed)

    def __set__(self, algorithm: Any, value: Any) -> None:
        variable = value if isinstance(value, Real) else Real(value, bounds=self._searched)
        number(self._name, variable.value, self._allowed)
        vars(algorithm)[self._name] = variable
