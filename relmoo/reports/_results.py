"""What a result's ``plot``, ``report`` and ``_repr_html_`` do."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.allocating import Allocation, Analysis, Comparison
from relmoo.api import algorithm_name, model_file_of, solved_with
from relmoo.common import collected_warnings, origin_of
from relmoo.errors import InputError
from relmoo.reports._allocation import allocation_chart, allocation_report
from relmoo.reports._analysis import analysis_chart, analysis_report
from relmoo.reports._charts import by_name, plot_chart
from relmoo.reports._document import Chart, Report, Section
from relmoo.reports._front import front_charts
from relmoo.reports._page import notebook_html, write_report
from relmoo.reports._sheets import csv_file
from relmoo.reports._solution import solution_chart, solution_report
from relmoo.reports._solution_verdict import status_line
from relmoo.reports._text import table_of
from relmoo.reports._wording import counted

#: A table of another library's designs has at most so many columns of variables.
_MOST_VARIABLES = 10


def _is_detached(result: Any) -> bool:
    return isinstance(result, Allocation | Comparison | Analysis) and origin_of(result) is None


def _refuse_detached(result: Any) -> None:
    if _is_detached(result):
        raise InputError(
            f"this {type(result).__name__} was made or changed by hand, so its system is not "
            "known; only a result of relmoo.allocate or relmoo.analyse can be shown"
        )


def _report(result: Any, in_full: bool) -> Report:
    """Unless ``in_full``, leave out what takes further solving."""
    if isinstance(result, Allocation | Comparison):
        return allocation_report(result)
    if isinstance(result, Analysis):
        return analysis_report(result)
    if (file := model_file_of(result)) is None:
        return _foreign_report(result)
    model = file.model
    name = file.inputs[0].path.stem if file.inputs else type(result.problem).__name__
    report = solution_report(solved_with(model, result, in_full), model.title or name)
    return replace(
        report,
        warnings=file.warnings + report.warnings,
        notes=report.notes + model.notes,
        inputs=file.inputs,
    )


def write_result(result: Any, folder: Path) -> None:
    _refuse_detached(result)
    # The result gave its warnings when it was made.
    with collected_warnings():
        report = _report(result, in_full=True)
        write_report(report, folder, [own.path for own in report.inputs if own.path.exists()])


def result_html(result: Any) -> str | None:
    if _is_detached(result):
        return None
    with collected_warnings():
        return notebook_html(_report(result, in_full=False))


def plot_result(result: Any, axes: Any) -> Any:
    _refuse_detached(result)
    if isinstance(result, Allocation | Comparison):
        return plot_chart(allocation_chart(result), axes)
    if isinstance(result, Analysis):
        return plot_chart(analysis_chart(result), axes)
    if (file := model_file_of(result)) is None:
        return plot_chart(_foreign_charts(result)[0], axes)
    with collected_warnings():
        solved = solved_with(file.model, result, sweep=False)
    return plot_chart(solution_chart(solved), axes)


def _foreign_charts(solution: Any) -> list[Chart]:
    """Draw the result of a problem that is not relmoo's, of which only X and F are known."""
    frame, size = solution.to_frame(), solution.F.shape[1]
    names = list(map(str, frame.columns))
    if size > 1:
        return front_charts(names[:size], solution.F, None, None, reference_name="Found front")
    numbers = frame.iloc[:1, size:].select_dtypes(["number", "bool"])
    shown = numbers if numbers.shape[1] else frame.iloc[:1, :size]
    values = {"Value": np.asarray(shown.iloc[0], dtype=float)}
    columns = list(map(str, shown.columns))
    return [by_name("The best design found.", columns, values, "Value", noun="Variables")]


def _foreign_report(solution: Any) -> Report:
    frame, size = solution.to_frame(), solution.F.shape[1]
    names, lines = list(map(str, frame.columns)), frame.astype(object).to_numpy().tolist()
    shown = names[: size + _MOST_VARIABLES]
    # The keys are positions, as a foreign name means nothing to relmoo's formats.
    rows = [
        {"name": str(number)} | {str(k): value for k, value in enumerate(line[: len(shown)])}
        for number, line in enumerate(lines, 1)
    ]
    headings = {str(k): name for k, name in enumerate(shown)}
    algorithm = algorithm_name(solution)
    return Report(
        type(solution.problem).__name__,
        [table_of("The designs", rows, first="Design", headings=headings)],
        {},
        details=lambda: [Section("Charts", _foreign_charts(solution), leads=True)],
        files=lambda: {"front.csv": csv_file(names, lines)},
        verdict=[
            f"The search found {counted(len(lines), 'feasible design')}.",
            "Nothing proves that no better one exists.",
        ],
        notes=[status_line(solution, algorithm)],
    )
