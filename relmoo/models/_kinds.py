"""The kinds of model. A new one is listed here, and nowhere else."""

from relmoo.common import choice
from relmoo.models._assessment import AssessmentModel
from relmoo.models._availability import AvailabilityModel
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._continuous import ContinuousModel, ReliabilityRedundancyModel
from relmoo.models._cost import CostReliabilityModel
from relmoo.models._effort import MinimumEffortModel
from relmoo.models._fma import FuzzyFMAModel
from relmoo.models._model import Model
from relmoo.models._redundancy import RedundancyModel

KINDS: dict[str, type[Model]] = {
    model.KIND: model
    for model in (
        CostReliabilityModel,
        MinimumEffortModel,
        FuzzyFMAModel,
        LowCarbonModel,
        RedundancyModel,
        ReliabilityRedundancyModel,
        ContinuousModel,
        AvailabilityModel,
        AssessmentModel,
    )
}


def kind_named(name: object) -> type[Model]:
    for model in KINDS.values():
        if name in model.OTHER_NAMES:
            return model
    return KINDS[choice("kind", name, KINDS)]
