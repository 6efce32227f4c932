"""Model files of the kind "fuzzy-assessment" (Liu et al. 2013)."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ConfigDict, Field

from relmoo.common import FRACTION, Array, at, choice, number, unique
from relmoo.errors import InputError
from relmoo.formats import Name, Rows, Schema
from relmoo.models._fields import Fuzzy
from relmoo.models._model import Model
from relmoo.uncertainty import Triangular

if TYPE_CHECKING:
    from relmoo.prediction import FuzzyAssessmentRegressor


#: Leaving one product out must still leave enough to learn from.
_FEWEST_KNOWN = 4
#: A factor that names no levels gets so many: high, moderate and low.
_DEFAULT_LEVELS = 3


class _Factor(Schema):
    name: Name
    levels: dict[str, list[float]] = Field(default_factory=dict)


class _Product(Schema):
    model_config = ConfigDict(extra="allow")

    name: Name
    expert: str = ""
    reliability: Fuzzy | None = None


class AssessmentModel(Model):
    KIND = "fuzzy-assessment"

    evaluation_set: Rows[float] | None = None
    architecture: str = "ensemble"
    hidden_units: Any = 10
    solver: str = "lbfgs"
    factors: list[_Factor] = Field(default_factory=list)
    products: Rows[_Product]

    def problem(self) -> Any:
        raise InputError("this model predicts a reliability; run it with: relmoo predict")

    @cached_property
    def factor_names(self) -> tuple[str, ...]:
        given = [factor.name for factor in self.factors] or self.products[0].model_extra or ()
        if not given:
            raise InputError(f"product {self.products[0].name!r} has no score for any factor")
        return unique(given, "factor")

    def _scores(self, row: _Product) -> list[Triangular]:
        given, scores = row.model_extra or {}, []
        for key in given:
            choice("key", key, [*self.factor_names, *_Product.known_keys()])
        for name in self.factor_names:
            if name not in given:
                raise InputError(f"the score for the factor {name!r} is missing")
            with at(name):
                scores.append(Triangular.of(given[name]))
        return scores

    def _reliability(self, rows: list[_Product]) -> Triangular | None:
        from relmoo.prediction.internal import outside

        given = {row.reliability for row in rows if row.reliability}
        if len(given) > 1:
            raise InputError("its rows give different reliabilities")
        for value in given:
            number("reliability", value.mode, FRACTION)
            grid = self.evaluation_set
            if grid and not min(grid) <= value.mode <= max(grid):
                raise InputError(outside(value.mode, grid))
        return given.pop() if given else None

    @cached_property
    def data(self) -> dict[str, tuple[Array, Triangular | None]]:
        """Each product's scores, averaged over its experts' rows, and its reliability if known."""
        groups: dict[str, list[_Product]] = {}
        for row in self.products:
            groups.setdefault(row.name, []).append(row)
        found = {}
        for name, rows in groups.items():
            with at(f"product {name!r}"):
                if len({row.expert for row in rows}) < len(rows):
                    raise InputError("duplicate name; give each of its rows a different expert")
                scores = np.mean([[s.ends for s in self._scores(row)] for row in rows], axis=0)
                found[name] = scores, self._reliability(rows)
        return found

    def split(self, known: bool) -> tuple[list[str], Array, Array]:
        """Return the names, scores and reliabilities of the earlier products, or of the new."""
        names = [name for name, (_, value) in self.data.items() if (value is not None) == known]
        if known and len(names) < _FEWEST_KNOWN:
            raise InputError(
                f"too few products have a reliability: {len(names)}, but {_FEWEST_KNOWN} are needed"
            )
        products = [self.data[name] for name in names]
        scores = np.array([scores for scores, _ in products]).reshape(-1, len(self.factor_names), 3)
        return names, scores, np.array([value.ends for _, value in products if value is not None])

    def estimator(self, seed: int) -> "FuzzyAssessmentRegressor":
        from relmoo.prediction import FuzzyAssessmentRegressor as Regressor
        from relmoo.prediction.internal import trapezoids

        levels = [
            trapezoids(f"factor {factor.name!r}, levels", factor.levels.values())
            if factor.levels
            else _DEFAULT_LEVELS
            for factor in self.factors
        ]
        make = Regressor.published if self.architecture == "published" else Regressor
        return make(
            levels=levels or _DEFAULT_LEVELS,
            evaluation_set=self.evaluation_set,
            architecture=self.architecture,
            hidden_units=self.hidden_units,
            random_state=seed,
            solver=self.solver,
        )
