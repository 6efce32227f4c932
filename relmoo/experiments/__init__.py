"""Studies that compare algorithms over problems and seeds."""

from relmoo.common import moved_names
from relmoo.experiments._result import StudyResult, load_results
from relmoo.experiments._running import run_study
from relmoo.experiments._study import Study

__all__ = ["PAPERS", "Study", "StudyResult", "load_results", "reproduce", "run_study"]

__getattr__ = moved_names(__name__, PAPERS="relmoo.papers", reproduce="relmoo.papers")
