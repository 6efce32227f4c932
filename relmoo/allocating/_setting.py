"""The target and the parts' present state, in one currency: hazard, or -ln R."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmoo._checks import Array
from relmoo.allocating._parts import PRESENT, Parts
from relmoo.errors import InputError
from relmoo.models._tables.headers import hours_in
from relmoo.systems import Structure


@dataclass(frozen=True)
class Request:
    """Exactly one of ``rate`` and ``reliability`` is given."""

    rate: float | None
    reliability: float | None
    time: float | None
    margin: float
    keep_present: bool
    max_reliability: float
    rating_scale: float
    structure: Structure | None = None


class Setting:
    """With a rate as target and no mission time, hazards are those of one hour."""

    def __init__(self, parts: Parts, request: Request) -> None:
        self.parts, self.request = parts, request
        self.hourly = request.time is None and request.rate is not None
        #: The hours that the system's hazard covers; NaN if not known.
        self.span = 1.0 if self.hourly else request.time or np.nan
        whole = request.rate * self.span if request.rate else -np.log(request.reliability or 1)
        self.budget = float(whole * (1 - request.margin))
        self.copies = parts.down(parts.quantity)
        #: The chance that a part's failure fails the system, which only AGREE takes below 1.
        self.importance = np.ones(len(parts.names))
        self.free = parts.is_part & ~parts.fixed

    @cached_property
    def hours(self) -> Array:
        """Each node's hours of operation within the span, which it may take from its assembly."""
        parts = self.parts
        hours = np.full(len(parts.names), np.nan)
        if not self.hourly:
            hours = parts.values("operating_time")
            for node in np.flatnonzero(hours > self.span).tolist():
                raise InputError(
                    f"{parts.place(node, 'operating_time')}: {hours[node]:g} h is longer than the "
                    "mission. Change --time, or leave the column out with --column operating_time="
                )
        elif "operating_time" in parts.table:
            parts.notes["With no mission time, every part counts as running all the time."] = None
        duty = parts.values("duty_cycle", 1)
        for nodes in parts.levels:
            above = np.where(parts.parent[nodes] < 0, self.span, hours[parts.parent[nodes]])
            hours[nodes] = np.where(np.isnan(hours[nodes]), above * duty[nodes], hours[nodes])
        return hours

    @cached_property
    def given(self) -> tuple[Array, Array]:
        """The present failure rates and reliabilities as the table has them, with NaN for gaps."""
        parts = self.parts
        rate, inverse = parts.values("failure_rate"), 1 / parts.values("mtbf")
        for node in np.flatnonzero((rate > 1.5 * inverse) | (inverse > 1.5 * rate)).tolist():
            raise InputError(
                f"{parts.place(node, 'mtbf')}: this MTBF means a failure rate of "
                f"{inverse[node]:.3g} an hour, but the row gives {rate[node]:.3g}. Check the "
                "units, or leave one column out, as in --column mtbf="
            )
        rate = np.where(np.isnan(rate), inverse, rate)
        if (
            (rate > 1).any()
            and "failure_rate" in parts.table
            and not parts.table.unit("failure_rate")
        ):
            parts.notes[
                "Some rates are above 1 an hour. If they are in FIT, give --unit failure_rate=FIT."
            ] = None
        unknown = np.full(len(rate), np.nan)
        if not np.isnan(rate[parts.is_part]).any() and not np.isnan(self.span):
            return rate, unknown
        reliability = parts.values("reliability")
        # "Reliability (1 year)" holds for that time, not for the mission.
        if "reliability" in parts.table and (own := hours_in(parts.table.unit("reliability"))):
            parts.notes[f"The present reliabilities are for {own:g} h."] = None
            rate = np.where(np.isnan(rate), (0.0 - np.log(reliability)) / own, rate)
            return rate, reliability if np.isnan(self.span) else unknown
        return rate, reliability

    @cached_property
    def present(self) -> Array:
        """Each node's present hazard; NaN if it is not given, or takes a mission time to tell."""
        rate, reliability = self.given
        stated = np.nan if self.hourly else 0.0 - np.log(reliability)
        return np.where(np.isnan(rate * self.hours), stated, rate * self.hours)

    def present_of(self, where: Array, relative: bool = False) -> Array:
        """Return the present hazards, which those nodes must have; or any multiple of them."""
        rate, reliability = self.given
        table = self.parts.table
        field = next((field for field in PRESENT if field in table), None)
        if field is None:
            raise InputError(
                f"fixed parts and --keep-present need a column for {' or '.join(PRESENT)}"
            )
        self.parts.refuse_empty(where & np.isnan(rate) & np.isnan(reliability), field)
        others = [
            rate * self.parts.down(self.parts.values("duty_cycle", 1)),
            0.0 - np.log(reliability),
        ]
        for values in [self.present, *(others if relative else [])]:
            if not np.isnan(values[where]).any():
                return np.asarray(values)
        raise InputError(
            "converting between reliabilities and failure rates needs a mission time; give --time"
        )
