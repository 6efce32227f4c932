"""What other packages may use of ``models``, beside its public names. Not public."""

from relmoo.models._assessed import PREDICTORS, Assessment, assess
from relmoo.models._assessment import AssessmentModel
from relmoo.models._availability import AvailabilityModel
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._catalogue import all_cases, catalogue_entry, locate, read_case, read_model
from relmoo.models._cost import CostReliabilityModel
from relmoo.models._designs import DesignTable
from relmoo.models._effort import MinimumEffortModel
from relmoo.models._fault_trees._designs import design_tree
from relmoo.models._fault_trees._event_data import EventTable
from relmoo.models._fault_trees._exporting import SystemExport, no_tree
from relmoo.models._fault_trees._systems import FaultTree
from relmoo.models._fields import Judgements
from relmoo.models._firmness import analyse_uncertainty, evidence_of
from relmoo.models._fma import MODE_RATINGS, UNIT_RATINGS, FuzzyFMAModel, effort_sweep, rates_at
from relmoo.models._model import Model, Sweep
from relmoo.models._sheets._data import SHEET_FIELDS
from relmoo.models._solved import SolvedModel, algorithm_name, solve_model
from relmoo.models._sources import Source, read_model_source, read_sheet_source, read_target

__all__ = [
    "MODE_RATINGS",
    "PREDICTORS",
    "SHEET_FIELDS",
    "UNIT_RATINGS",
    "Assessment",
    "AssessmentModel",
    "AvailabilityModel",
    "CostReliabilityModel",
    "DesignTable",
    "EventTable",
    "FaultTree",
    "FuzzyFMAModel",
    "Judgements",
    "LowCarbonModel",
    "MinimumEffortModel",
    "Model",
    "SolvedModel",
    "Source",
    "Sweep",
    "SystemExport",
    "algorithm_name",
    "all_cases",
    "analyse_uncertainty",
    "assess",
    "catalogue_entry",
    "design_tree",
    "effort_sweep",
    "evidence_of",
    "locate",
    "no_tree",
    "rates_at",
    "read_case",
    "read_model",
    "read_model_source",
    "read_sheet_source",
    "read_target",
    "solve_model",
]
