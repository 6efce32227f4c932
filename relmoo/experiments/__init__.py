"""Studies that compare algorithms over problems and seeds."""

from typing import TYPE_CHECKING

from relmoo.common import moved_names

if TYPE_CHECKING:
    from relmoo.experiments._result import StudyResult, load_results
    from relmoo.experiments._running import run_study
    from relmoo.experiments._study import Study

__all__ = ["PAPERS", "Study", "StudyResult", "load_results", "reproduce", "run_study"]

# All are loaded on first use, so that a worker starts without the readers and the reports.
__getattr__ = moved_names(
    __name__,
    Study="relmoo.experiments._study",
    StudyResult="relmoo.experiments._result",
    load_results="relmoo.experiments._result",
    run_study="relmoo.experiments._running",
    PAPERS="relmoo.papers",
    reproduce="relmoo.papers",
)


def __dir__() -> list[str]:
    return __all__
