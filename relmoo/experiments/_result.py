"""What a study returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relmoo.common import watched
from relmoo.experiments._analysis import Analysis
from relmoo.experiments._figures import Figures
from relmoo.experiments._frames import COLUMNS, StudyFrames, frame_of
from relmoo.experiments._report import study_report
from relmoo.experiments._store import opened
from relmoo.reports import notebook_html, plot_chart, write_report


@dataclass(frozen=True, eq=False)
class StudyResult(StudyFrames):
    """A study's results as data frames. In a notebook it shows who won where.

    ``run_study`` and ``load_results`` make it.

    Parameters
    ----------
    runs : pandas.DataFrame
        A row for each run. Its ``status`` is ``done`` or ``failed``.
    summary : pandas.DataFrame
        A row for each problem and algorithm.
    comparisons : pandas.DataFrame
        A test of each pair of algorithms on each problem. It is on the gap to the optimum, or with
        several objectives on IGD+.
    ranks : pandas.DataFrame
        Friedman ranks by the same indicator, over the problems that have the same algorithms.
    skipped : pandas.DataFrame
        Each algorithm and problem that do not fit each other, with the reason.
    _analysis, _folder : object
        Private: what was read from the run store, and where that is.

    Examples
    --------
    >>> from relmoo.experiments import Study, run_study
    >>> result = run_study(Study(["punching-machine"], ["de"], seeds=2, evaluations=300), jobs=1)
    >>> result.summary[["algorithm", "runs", "failed"]].values.tolist()
    [['de', 2, 0]]
    """

    def plot(self, ax: Any = None) -> Any:
        """Draw each algorithm's final score on each problem, as the report's first figure does.

        A study of one problem is drawn as its convergence, and one of more than 24 as the runtime
        distribution of its largest set of comparable problems.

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
        >>> from matplotlib.figure import Figure
        >>> from relmoo.experiments import Study, run_study
        >>> result = run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1)
        >>> result.plot(Figure().add_subplot()).get_xlabel()
        'Evaluations'
        """
        figures = Figures(list(dict.fromkeys(self.summary["algorithm"])))
        return plot_chart(figures.overview(self._analysis.problems), ax)

    def report(self, folder: str | os.PathLike[str], baseline: str | None = None) -> Path:
        """Write the report, tables and figures that ``relmoo study report`` writes.

        Parameters
        ----------
        folder : str or path-like
            Where to write. It need not be the study's own, and is made if it is missing.
        baseline : str, optional
            The algorithm that the tables compare with, in place of the study's own.

        Returns
        -------
        pathlib.Path
            The path of ``report.html``.

        Examples
        --------
        >>> import tempfile
        >>> from relmoo.experiments import Study, run_study
        >>> result = run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print(result.report(folder).name)
        report.html
        """
        with watched("Writing the report"):
            write_report(study_report(self, baseline), Path(folder))
        return Path(folder) / "report.html"

    def _repr_html_(self) -> str:
        return notebook_html(study_report(self))


def load_results(out: str | os.PathLike[str]) -> StudyResult:
    """Analyse the store in a study's folder, without running anything.

    Parameters
    ----------
    out : str or path-like
        The folder that was given to ``run_study``.

    Returns
    -------
    StudyResult
        The results of the study that last ran in the folder.

    Raises
    ------
    InputError
        If the folder has no run store, or one that cannot be read.

    Examples
    --------
    >>> import tempfile
    >>> from relmoo.experiments import Study, run_study
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = run_study(Study(["zdt1"], ["bavp"], 1, 200), folder, jobs=1, report=False)
    ...     print(len(load_results(folder).runs))
    1
    """
    with opened(Path(out)) as store:
        analysis = Analysis(store)
    frames = {name: frame_of(analysis.tables[name], columns) for name, columns in COLUMNS.items()}
    return StudyResult(**frames, _analysis=analysis, _folder=Path(out))
