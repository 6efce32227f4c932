"""Fuzzy function-motion-action allocation (Ren and Chen 2019, Eqs. 33 and 34)."""

import copy
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from relmoo.common import FRACTION, OPEN_UNIT, POSITIVE, Array, Range, at, first, labels, number
from relmoo.errors import InputError, RelmooWarning
from relmoo.exact.internal import within
from relmoo.problems._base import ReliabilityProblem
from relmoo.problems._results import Design, Optimum, records
from relmoo.uncertainty import Triangular
from relmoo.uncertainty.internal import TriangularLike
from relmoo.weighting import cost_rating, effort_range, fma_shares, potential_risk
from relmoo.weighting.internal import RISK_COEFFICIENT, Modes

#: The first variables of a design, each with the range that the search gives it.
_COEFFICIENTS = {
    "risk_weight": (0.01, 0.99),
    "risk_coefficient": (1.01, 5),
    "effort_coefficient": (0.01, 0.9999),
}
#: A cost score is held below this share of the ceiling, where its cost rating would be infinite.
_NEAR_CEILING = 0.999
_RATING = Range(0, 100)
#: The state of the art, the environment and the intricacy, whose product is the cost score.
_COST_FACTORS = 3


class FuzzyFMA(ReliabilityProblem):
    r"""Share out a system's failure rate by each unit's potential risk and cost rating.

    This is the fuzzy function-motion-action (FMA) method. A unit's potential risk is
    :math:`\sum_j O_j a^{S_j}`, over its failure modes with the severities :math:`S_j` and the
    occurrences :math:`O_j`. Its cost rating is :math:`\log_b(1 - C / C_{\max})`, where its cost
    score :math:`C` is the product of its first three ratings. A unit of low risk and a high cost
    rating is allowed to fail more often.

    ``X`` holds the coefficients :math:`\epsilon`, :math:`a` and :math:`b`, and then every rating,
    each between its ends. The objectives are the weighted risk and cost. On the front, every
    variable but :math:`\epsilon` is at its lower bound, so the front is a straight line and of no
    use for choosing a design. The recommended design is therefore ``stated``.

    Parameters
    ----------
    state_of_the_art, environment, intricacy : sequence of float or (float, float, float)
        One rating for each unit. A rating is a number, or a triangular fuzzy number given as its
        low end, mode and high end, from 0 to 100.
    severity, occurrence : sequence of sequence of float or (float, float, float)
        For each unit, a list with a rating of each of its failure modes.
    target_failure_rate : float
        The system's failure rate that is shared out, per hour, above 0.
    risk_weight : float, default 0.5
        The weight :math:`\epsilon` of risk against cost, from 0 to 1.
    risk_coefficient : float, default 1.5
        The base :math:`a`, above 1 and at most 100.
    effort_coefficient : float, default 0.996
        The base :math:`b`, above 0 and below 1.
    cost_ceiling : float, default 1000
        The ceiling :math:`C_{\max}`, above 0. No unit's cost score may pass 99.9% of it.
    names : iterable of str, optional
        The units' names, which must differ. By default they are S1, S2 and so on.

    Attributes
    ----------
    stated : numpy.ndarray
        The design that has the given coefficients and the centroid of each rating.
    effort_range : tuple of float or None
        The range of :math:`b` that keeps every unit's risk and cost rating within a factor of 10 of
        each other, or None if no value does.
    names : tuple of str
        The units' names.
    target_failure_rate, cost_ceiling : float
        As given.

    Raises
    ------
    InputError
        If a value is out of its range, or a unit lacks a rating.

    Warns
    -----
    RelmooWarning
        If ``effort_coefficient`` is outside ``effort_range``.

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation
    for Computer Numerical Control Machine Using the Swarm Bat Algorithm", Eqs. 33 and 34.

    Examples
    --------
    >>> problem = FuzzyFMA(
    ...     state_of_the_art=[5, (6, 7, 8)], environment=[5, 6], intricacy=[4, 5],
    ...     severity=[[6], [3, 4]], occurrence=[[4], [2, 3]], target_failure_rate=0.001,
    ... )
    >>> [round(unit["share"], 3) for unit in problem.describe(problem.stated).subsystems]
    [0.316, 0.684]
    """

    def __init__(
        self,
        *,
        state_of_the_art: Sequence[TriangularLike],
        environment: Sequence[TriangularLike],
        intricacy: Sequence[TriangularLike],
        severity: Sequence[Sequence[TriangularLike]],
        occurrence: Sequence[Sequence[TriangularLike]],
        target_failure_rate: float,
        risk_weight: float = 0.5,
        risk_coefficient: float = 1.5,
        effort_coefficient: float = 0.996,
        cost_ceiling: float = 1000,
        names: Iterable[str] | None = None,
    ) -> None:
        self.names = labels(names, len(state_of_the_art))
        self.target_failure_rate = number("target_failure_rate", target_failure_rate, POSITIVE)
        self.cost_ceiling = number("cost_ceiling", cost_ceiling, POSITIVE)
        given = [
            number("risk_weight", risk_weight, FRACTION),
            number("risk_coefficient", risk_coefficient, RISK_COEFFICIENT),
            number("effort_coefficient", effort_coefficient, OPEN_UNIT),
        ]
        groups = {
            "state_of_the_art": [[rating] for rating in state_of_the_art],
            "environment": [[rating] for rating in environment],
            "intricacy": [[rating] for rating in intricacy],
            "severity": [list(row) for row in severity],
            "occurrence": [list(row) for row in occurrence],
        }
        ratings = self._ratings(groups)
        self._modes = Modes(
            *([np.ones(len(row)) for row in rows] for rows in (severity, occurrence))
        )
        self.stated = np.r_[given, [rating.centroid for rating in ratings.values()]]
        supports = [(rating.low, rating.high) for rating in ratings.values()]
        box = np.array([*_COEFFICIENTS.values(), *supports])
        units = range(len(self.names))
        rated = [k for rows in groups.values() for k in units for _ in rows[k]]
        owners = np.array([-1] * len(given) + rated)
        super().__init__(
            objective_names=["risk", "cost"],
            variable_names=[*_COEFFICIENTS, *ratings],
            constraint_names=[],
            lower=np.minimum(box[:, 0], self.stated),
            upper=np.maximum(box[:, 1], self.stated),
            groups=[range(len(given)), *(np.flatnonzero(owners == k).tolist() for k in units)],
            notes=["The recommended design is the method's allocation, not a point of the front."],
        )
        self._check_coefficients()

    def _ratings(self, groups: dict[str, list[list[TriangularLike]]]) -> dict[str, Triangular]:
        """Return every checked rating, by the name of its variable."""
        ratings = {}
        for key, rows in groups.items():
            if len(rows) != len(self.names):
                raise InputError(f"{key} must have an entry for each of {len(self.names)} units")
            for name, row in zip(self.names, rows, strict=True):
                for k, value in enumerate(row, 1):
                    with at(f"subsystem {name!r}, {key}"):
                        rating = Triangular.of(value)
                        for end in (rating.low, rating.high):
                            number("the rating", end, _RATING)
                    mode = f" {k}" if key in ("severity", "occurrence") else ""
                    ratings[f"{name}: {key}{mode}"] = rating
        return ratings

    def _check_coefficients(self) -> None:
        """Set ``effort_range``, and refuse or warn of coefficients that do not suit the ratings."""
        score, severity, occurrence = self._crisp(self.stated)
        if (k := first(score > _NEAR_CEILING * self.cost_ceiling)) is not None:
            raise InputError(
                f"subsystem {self.names[k]!r}: its cost score {score[k]:.6g} reaches "
                f"cost_ceiling ({self.cost_ceiling:g}); raise cost_ceiling"
            )
        _, risk_coefficient, effort_coefficient = self.stated[: len(_COEFFICIENTS)]
        risk = potential_risk(severity, occurrence, risk_coefficient)
        self.effort_range = valid = effort_range(risk, score, self.cost_ceiling)
        if valid is None or not valid[0] <= effort_coefficient <= valid[1]:
            advice = "no value does" if valid is None else "{:.5f} to {:.5f} does".format(*valid)
            text = (
                f"effort_coefficient {effort_coefficient:g} does not keep every unit's risk and "
                "cost rating within a factor of 10 of each other, so one of them hardly counts; "
                f"{advice}"
            )
            warnings.warn(text, RelmooWarning, stacklevel=3)

    def _split(self, X: Array) -> tuple[Array, Array, Array]:
        """Return the cost scores, severities and occurrences."""
        units, modes = len(self.names), len(self._modes.severity)
        factors = X[..., len(_COEFFICIENTS) : -2 * modes]
        score = factors.reshape(*X.shape[:-1], _COST_FACTORS, units).prod(axis=-2)
        return score, X[..., -2 * modes : -modes], X[..., -modes:]

    def _crisp(self, x: Array) -> tuple[Array, list[Array], list[Array]]:
        """Return one design's cost scores, and each unit's severities and occurrences."""
        score, severity, occurrence = self._split(x)
        cuts = self._modes.starts[1:]
        return score, np.split(severity, cuts), np.split(occurrence, cuts)

    def _values(self, X: Array) -> tuple[Array, Array]:
        score, severity, occurrence = self._split(X)
        risk_weight, risk_base, effort_base = X[:, 0], X[:, 1:2], X[:, 2]
        risk = (len(self.names) - 1) * (occurrence * risk_base**severity).sum(axis=1)
        strain = np.log1p(-np.minimum(score / self.cost_ceiling, _NEAR_CEILING)).sum(axis=1)
        F = np.column_stack([risk_weight * risk, (1 - risk_weight) * strain / np.log(effort_base)])
        return F, np.empty((len(X), 0))

    def _solve(self, n_points: int) -> Optimum:
        X = np.tile(self.xl, (max(n_points, 2), 1))
        X[:, 0] = np.linspace(self.xl[0], self.xu[0], len(X))
        risk, cost = self._values(X[[-1, 0]])[0].diagonal()
        if risk and cost:
            return Optimum(X[:n_points])
        # With one objective always 0, the end that is best for the other is the whole front.
        return Optimum(X[-1:] if cost else X[:1])

    def _settings(self) -> dict[str, float]:
        return {"target_failure_rate": self.target_failure_rate}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        # The target only scales the shares, so the front stays.
        other = copy.copy(self)
        other.target_failure_rate = number(name, value, POSITIVE)
        return other

    def _recommend(self, X: Array, F: Array) -> Array:
        return np.array(self.stated)

    def _describe(self, x: Array) -> Design:
        score, severity, occurrence = self._crisp(x)
        score = np.minimum(score, _NEAR_CEILING * self.cost_ceiling)
        risk = potential_risk(severity, occurrence, x[1])
        cost = cost_rating(score, x[2], self.cost_ceiling)
        shares = fma_shares(risk, cost, x[0])
        rates = within(shares * self.target_failure_rate, self.target_failure_rate)
        subsystems = records(
            self.names,
            failure_rate=rates,
            mtbf=[1 / rate if rate else None for rate in rates.tolist()],
            share=shares,
            potential_risk=risk,
            cost_score=score,
            cost_rating=cost,
        )
        return Design(
            {"failure_rate": float(rates.sum()), "mtbf": float(1 / rates.sum())}, subsystems
        )


def risks_and_costs(problem: FuzzyFMA, ratings: Array) -> tuple[Array, Array, Array]:
    """Return the potential risks and the cost ratings for rows of all the ratings.

    The last result tells where a cost score had to be held below the ceiling.
    """
    X = np.hstack([np.tile(problem.stated[: len(_COEFFICIENTS)], (len(ratings), 1)), ratings])
    score, severity, occurrence = problem._split(X)
    most = _NEAR_CEILING * problem.cost_ceiling
    cost = cost_rating(np.minimum(score, most).ravel(), problem.stated[2], problem.cost_ceiling)
    risk = problem._modes.total(occurrence * problem.stated[1] ** severity)
    return risk, cost.reshape(score.shape), score > most


def crisp_ratings(problem: FuzzyFMA, x: Array) -> tuple[Array, list[Array], list[Array]]:
    """Return a design's cost scores, and each unit's severities and occurrences."""
    return problem._crisp(x)
