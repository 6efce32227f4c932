"""What other packages may use of ``experiments``, beside its public names. Not public."""

from relmoo.experiments._report import study_report
from relmoo.experiments._running import run_missing

__all__ = ["run_missing", "study_report"]
