"""Parameters that pymoo's hyperparameter tools can find and set."""

from typing import Any

from pymoo.core.variable import Real

from relmoo.common import Range, number


class Tunable:
    """An attribute that reads as a float, and is stored as the pymoo variable that tools look for.

    ``allowed`` is what the algorithm accepts, and ``searched`` is what a tool tries. Giving a
    ``Real`` in place of a number sets both the value and that range.
    """

    def __init__(self, allowed: Range, searched: tuple[float, float]) -> None:
        self._allowed, self._searched = allowed, searched

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        if algorithm is None:
            return self
        return number(self._name, vars(algorithm)[self._name].value, self._allowed)

    def __set__(self, algorithm: Any, value: Any) -> None:
        variable = value if isinstance(value, Real) else Real(value, bounds=self._searched)
        number(self._name, variable.value, self._allowed)
        vars(algorithm)[self._name] = variable
