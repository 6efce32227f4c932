"""The one way up the layers: a result reaches ``reports`` when it is asked to show itself."""

import os
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from relmoo.common._progress import watched


def reports_package() -> ModuleType:
    """Import ``relmoo.reports`` on use, so that computing a result never loads it."""
    return import_module("relmoo.reports")


class Showable:
    """A result that shows itself in a notebook, in a chart and in a report."""

    # A slot is no field, so ``vars`` and ``asdict`` give the result's own data alone.
    __slots__ = ("_origin",)

    def __getstate__(self) -> tuple[dict[str, Any], Any]:
        return vars(self), origin_of(self)

    def __setstate__(self, state: tuple[dict[str, Any], Any] | dict[str, Any]) -> None:
        fields, origin = state if isinstance(state, tuple) else (state, None)
        vars(self).update(fields)
        with_origin(self, origin)

    def plot(self, ax: Any = None) -> Any:
        """Draw the main chart of the result's report.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import relmoo
        >>> from matplotlib.figure import Figure
        >>> solution = relmoo.solve(relmoo.get_problem("cnc-machine-tool"))
        >>> solution.plot(Figure().add_subplot()).get_ylabel()
        'System reliability'
        """
        return reports_package().plot_result(self, ax)

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write ``report.html`` and the data files, as the command does with ``--out``.

        Parameters
        ----------
        folder : str or path
            It is made if it is missing, and files of an earlier report in it are replaced.

        Returns
        -------
        pathlib.Path
            The path of ``report.html``.

        Raises
        ------
        InputError
            If a file cannot be written, or would replace one of the inputs.

        Examples
        --------
        >>> import tempfile
        >>> import relmoo
        >>> solution = relmoo.solve(relmoo.get_problem("punching-machine"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     solution.report(folder).name
        'report.html'
        """
        with watched("Writing the report"):
            reports_package().write_result(self, Path(folder))
        return Path(folder) / "report.html"

    def _repr_html_(self) -> str | None:
        html: str | None = reports_package().result_html(self)
        return html


Result = TypeVar("Result", bound=Showable)


def with_origin(result: Result, origin: object) -> Result:
    """Let a result keep what it was made from, which only its report needs."""
    object.__setattr__(result, "_origin", origin)
    return result


def origin_of(result: Showable) -> Any:
    """Return what ``with_origin`` was given, or None."""
    return getattr(result, "_origin", None)
