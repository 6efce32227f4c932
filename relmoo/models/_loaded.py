"""Lets a problem's report find the model file that the problem came from."""

from collections.abc import Callable
from typing import Any

from relmoo.common import MODEL_FILES, ModelFile, collected_warnings, input_files, issue_warnings
from relmoo.models._model import Model


def problem_with_model(read: Callable[[], Model]) -> Any:
    """Return the problem of the model that ``read`` gives, and remember that model."""
    with collected_warnings() as warnings:
        model = read()
        problem = model.problem()
    issue_warnings(warnings, stacklevel=4)
    # A model may cache its problem, which would then never be freed.
    uncached = model.model_copy()
    for cached in vars(model).keys() - type(model).model_fields.keys():
        del vars(uncached)[cached]
    MODEL_FILES[problem] = ModelFile(uncached, input_files(model.inputs), warnings)
    return problem
