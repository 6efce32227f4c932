"""relmoo predict"""

from relmoo.cli._output import (
    Case,
    Json,
    Out,
    Seed,
    Settings,
    Strict,
    deliver_model,
    parsed_settings,
    progress_bar,
)
from relmoo.errors import InputError


def predict(
    case: Case,
    seed: Seed = 0,
    settings: Settings = None,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Predict new products' reliability from experts' scores and earlier products."""
    from relmoo.common import at, collected_warnings
    from relmoo.models.internal import AssessmentModel, assess, locate, read_model
    from relmoo.reports import prediction_report

    with collected_warnings() as warnings, at(case), progress_bar("Validating") as progress:
        path = locate(case)
        model = read_model(path, parsed_settings(settings))
        if not isinstance(model, AssessmentModel):
            raise InputError("this model allocates reliability; run it with: relmoo solve")
        report = prediction_report(assess(model, seed, progress), model.title or path.stem)
    deliver_model(report, model, warnings, out, as_json, strict)
