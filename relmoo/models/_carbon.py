"""Model files of the kind "low-carbon" (Feng et al. 2017)."""

from functools import cached_property
from itertools import product, zip_longest
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from relmoo.common import FRACTION, Array, array, at, choice, complements, first, number
from relmoo.decision import OPERATORS, scheme_scores
from relmoo.errors import InputError
from relmoo.formats import Name, Rows, Schema
from relmoo.models._fields import Opinions, Score
from relmoo.models._model import SubsystemsModel
from relmoo.problems import LowCarbon
from relmoo.problems.internal import records
from relmoo.solving import Solution
from relmoo.uncertainty import Interval, Intuitionistic
from relmoo.weighting import GreyCorrelation, carbon_score, grey_correlation
from relmoo.weighting.internal import checked_score

_Score = Annotated[Interval, PlainValidator(checked_score)]
_TIE_DECIMALS = 12


class _Subsystem(Schema):
    name: Name
    processing: _Score
    correlation: Opinions


class _Mode(Schema):
    subsystem: Name
    name: str = ""
    severity: _Score
    occurrence: _Score


class _Rating(Schema):
    caution: float
    attribute: Name
    membership: Score
    non_membership: Score


class LowCarbonModel(SubsystemsModel):
    KIND = "low-carbon"
    REPORT = "carbon"

    target: float | None = None
    target_unreliability: float | None = None
    cautions: Rows[float] = Field(default_factory=lambda: [0.2, 0.4, 0.5, 0.6, 0.8])
    caution: float | None = None
    resolution: float = 0.5
    inverse_correlation: bool = False
    operator: str = "geometric"
    attribute_weights: dict[Name, float] = Field(default_factory=dict)
    subsystems: Rows[_Subsystem]
    failure_modes: Rows[_Mode]
    ratings: list[_Rating] = Field(default_factory=list)

    @cached_property
    def carbon_scores(self) -> list[Interval]:
        groups = self.by_subsystem(self.failure_modes, "failure mode")
        return [
            carbon_score([(mode.severity, mode.occurrence) for mode in modes], row.processing)
            for row, modes in zip(self.subsystems, groups, strict=True)
        ]

    def grey(self, caution: float) -> GreyCorrelation:
        scores = list(zip_longest(*(row.correlation for row in self.subsystems)))
        return grey_correlation(scores, caution, resolution=self.resolution, names=self.names)

    @cached_property
    def schemes(self) -> dict[float, LowCarbon]:
        """The problem, and with it the scheme, at each caution."""
        cautions = array("cautions", self.cautions, FRACTION).tolist()
        if self.caution is not None:
            cautions.append(number("caution", self.caution, FRACTION))
        return {caution: self._problem_at(caution) for caution in sorted(set(cautions))}

    def _problem_at(self, caution: float) -> LowCarbon:
        carbon = np.array([score.value(caution) for score in self.carbon_scores])
        if (k := first(carbon == 0)) is not None:
            raise InputError(
                f"subsystem {self.names[k]!r}: its scores multiply to 0 at caution {caution:g}, "
                "so it would have to be perfect; give scores above 0"
            )
        return LowCarbon(
            carbon_weight=carbon / carbon.sum(),
            grey_weight=self.grey(caution).weights,
            target=self.target,
            target_unreliability=self.target_unreliability,
            inverse_correlation=self.inverse_correlation,
            names=self.names,
        )

    @cached_property
    def rated(self) -> dict[float, list[Intuitionistic]]:
        """Each scheme's ratings, in the order of the attributes."""
        cells: dict[tuple[float, str], Intuitionistic] = {}
        for row in self.ratings:
            with at(f"ratings, caution {row.caution:g}, attribute {row.attribute!r}"):
                if row.caution not in self.cautions:
                    raise InputError(f"there is no such scheme; cautions is {self.cautions}")
                if (row.caution, row.attribute) in cells:
                    raise InputError("this rating is given twice")
                cells[row.caution, row.attribute] = Intuitionistic(
                    row.membership, row.non_membership
                )
        if not cells:
            return {}
        cautions = sorted(set(self.cautions))
        missing = [cell for cell in product(cautions, self.attributes) if cell not in cells]
        if missing:
            caution, name = missing[0]
            raise InputError(f"ratings: caution {caution:g} has no rating for {name!r}")
        return {caution: [cells[caution, name] for name in self.attributes] for caution in cautions}

    @cached_property
    def attributes(self) -> list[str]:
        return list(dict.fromkeys(row.attribute for row in self.ratings))

    @cached_property
    def scores(self) -> dict[str, Array]:
        """The rated schemes' scores by each operator."""
        choice("operator", self.operator, OPERATORS)
        if not self.rated:
            return {}
        with at("attribute_weights"):
            for name in self.attribute_weights:
                choice("attribute", name, self.attributes)
            if 0 < len(self.attribute_weights) < len(self.attributes):
                raise InputError(f"give a weight to each of {', '.join(self.attributes)}")
            weights = [self.attribute_weights.get(name, 1) for name in self.attributes]
            ratings = list(self.rated.values())
            return {operator: scheme_scores(ratings, weights, operator) for operator in OPERATORS}

    @cached_property
    def choice(self) -> tuple[float, str]:
        """The recommended caution, and the reason for it."""
        scores = self.scores
        if self.caution is not None:
            return self.caution, "as the model asks"
        if not scores:
            # Rounded, so that the lower of two equally near cautions is taken.
            nearest = min(
                self.schemes, key=lambda caution: round(abs(caution - 0.5), _TIE_DECIMALS)
            )
            return nearest, "the nearest to 0.5, as the schemes are not rated"
        best = list(self.rated)[scores[self.operator].argmax()]
        return best, f"which the ratings score highest by the {self.operator} operator"

    def problem(self) -> LowCarbon:
        schemes = self.schemes
        caution, reason = self.choice
        note = (
            f"The recommended design is the scheme at caution {caution:g}, {reason}. A scheme "
            "need not lie on the front."
        )
        schemes[caution].notes = (note,)
        return schemes[caution]

    def tables(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        schemes = [
            {"caution": caution, **row}
            for caution, problem in self.schemes.items()
            for row in records(
                self.names, reliability=problem.scheme, unreliability=complements(problem.scheme)
            )
        ]
        scores = [
            {"caution": caution, **{name: float(values[k]) for name, values in self.scores.items()}}
            for k, caution in enumerate(self.rated)
        ]
        return {"schemes": schemes, "scores": scores} if scores else {"schemes": schemes}
