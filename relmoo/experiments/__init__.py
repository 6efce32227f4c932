"""Algorithm studies, and the reproduction of the five papers."""

from relmoo.experiments._analysis import StudyResult, load_results
from relmoo.experiments._papers import PAPERS, reproduce
from relmoo.experiments._running import run_study
from relmoo.experiments._study import Study

__all__ = ["PAPERS", "Study", "StudyResult", "load_results", "reproduce", "run_study"]
