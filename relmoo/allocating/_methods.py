"""The allocation methods. Each returns the hazard of one unit of every part that is not fixed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmoo._checks import Array, shown
from relmoo.allocating._parts import PRESENT, RATINGS
from relmoo.allocating._setting import Setting
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact import CostModel
from relmoo.exact._effort import filled
from relmoo.exact._series_cost import least_cost_of_many
from relmoo.exact._structured_cost import StructuredCost
from relmoo.weighting import kim_shares, rpn_shares
from relmoo.weighting._fmea import yadav_claims, yadav_reduction


def _shared(setting: Setting, claims: Array, budget: float, capped: bool = False) -> Array:
    """Share the budget in proportion to the free parts' claims, each for one unit."""
    free, copies = setting.free, setting.copies[setting.free]
    weights = claims * copies if claims.any() else copies
    if not weights.all():
        setting.parts.notes["A part with no claim to a share is required never to fail."] = None
    if capped or setting.request.keep_present:
        caps = setting.present_of(free)[free] * copies * setting.importance[free]
        return np.asarray(filled(caps, np.maximum(weights, 1e-200), budget) / copies)
    return np.asarray(budget * (weights / weights.sum()) / copies)


def _top_down(setting: Setting, values: Array, budget: float) -> Array:
    """Share level by level. An assembly without a value claims what its contents do."""
    parts = setting.parts
    live = parts.up(np.where(parts.is_part, setting.free, np.nan)) > 0
    claims = parts.up(np.where(live, values, 0))
    siblings = np.bincount(parts.parent + 1, claims * parts.quantity)[parts.parent + 1]
    return _shared(setting, parts.down(claims / np.maximum(siblings, 1e-300))[setting.free], budget)


def _equal(setting: Setting, budget: float) -> Array:
    return _top_down(setting, np.ones(len(setting.free)), budget)


def _weighted(setting: Setting, budget: float) -> Array:
    return _top_down(setting, setting.parts.needed("weight", setting.free), budget)


def _feasibility(setting: Setting, budget: float) -> Array:
    ratings = [setting.parts.needed(field, setting.free) for field in RATINGS]
    return _top_down(setting, np.prod(ratings, axis=0), budget)


def _arinc(setting: Setting, budget: float) -> Array:
    return _shared(setting, setting.present_of(setting.free, relative=True)[setting.free], budget)


def _agree(setting: Setting, budget: float) -> Array:
    if setting.hourly:
        raise InputError("agree needs a reliability as the target, or a mission time (--time)")
    if np.isnan(setting.span):
        if "operating_time" not in setting.parts.table:
            setting.parts.notes["Without operating times, agree gives only reliabilities."] = None
        else:
            setting.parts.refuse_empty(setting.free & np.isnan(setting.hours), "operating_time")
    modules = setting.parts.needed("modules", setting.free)[setting.free]
    return np.asarray(_shared(setting, modules, budget) / setting.importance[setting.free])


def _albert(setting: Setting, budget: float) -> Array:
    return _shared(setting, np.ones(setting.free.sum()), budget, capped=True)


def _min_effort(setting: Setting, budget: float) -> Array:
    weights = setting.parts.needed("cost_weight", setting.free)[setting.free]
    return _shared(setting, weights, budget, capped=True)


def mettas_model(setting: Setting) -> CostModel:
    """Return the cost model of all parts, the fixed ones too."""
    parts, leaves = setting.parts, setting.parts.is_part
    if setting.hourly:
        raise InputError("mettas works on reliabilities, so it needs a mission time; give --time")
    present = np.exp(-np.minimum(setting.present_of(leaves), 700))
    stated = setting.given[1]
    present = np.where(np.abs(stated - present) < 1e-15, stated, present)
    ceiling = parts.values("max_reliability")
    for node in np.flatnonzero(setting.free & (ceiling < present)).tolist():
        raise InputError(
            f"{parts.place(node, 'max_reliability')}: {ceiling[node]:.9g} is below the present "
            f"reliability, {present[node]:.9g}"
        )
    ceiling = np.where(
        np.isnan(ceiling), np.fmax(setting.request.max_reliability, present), ceiling
    )
    feasibility = np.where(setting.free, parts.needed("feasibility", setting.free), 0)
    ceiling = np.where(setting.free, ceiling, present)
    return CostModel(r_min=present[leaves], r_max=ceiling[leaves], feasibility=feasibility[leaves])


def _mettas(setting: Setting, budget: float) -> Array:
    model, leaves, structure = (
        mettas_model(setting),
        setting.parts.is_part,
        setting.request.structure,
    )
    target = float(np.exp(-setting.budget))
    if structure is None or structure.is_series:
        R = least_cost_of_many(model, target, setting.copies[leaves])
    else:
        R = StructuredCost(model, structure).least_cost(target)
    hazards = np.where(model.r_min == R, setting.present[leaves], 0.0 - np.log(R))
    return np.asarray(hazards[setting.free[leaves]])


def _ratings(setting: Setting, field: str, scaled: bool = False) -> list[Array]:
    """Return a list of ratings for each free part; ``scaled`` brings them to a scale of 10."""
    parts, scale = setting.parts, setting.request.rating_scale
    values, groups = (
        parts.by_line(field),
        [parts.lines[node] for node in np.flatnonzero(setting.free)],
    )
    needed = np.zeros(len(values), dtype=bool)
    needed[np.concatenate(groups)] = True
    parts.refuse_empty(needed & np.isnan(values), field, line=True)
    for line in np.flatnonzero(needed & (values > scale) & scaled).tolist():
        raise InputError(
            f"{parts.place(line, field, line=True)}: {values[line]:g} is above {scale:g}; "
            "give the top of the scale with --rating-scale"
        )
    values = values * (10 / scale) if scaled else values
    return [values[lines] for lines in groups]


def _rpn(setting: Setting, budget: float) -> Array:
    shares = rpn_shares(_ratings(setting, "severity"), _ratings(setting, "occurrence"))
    return _shared(setting, shares, budget)


def _kim(setting: Setting, budget: float) -> Array:
    shares = kim_shares(_ratings(setting, "severity", scaled=True), _ratings(setting, "occurrence"))
    return _shared(setting, shares, budget)


def _yadav(setting: Setting, budget: float) -> Array:
    parts, free = setting.parts, setting.free
    present, copies = setting.present_of(free)[free], setting.copies[free]
    rates = np.where(np.isnan(setting.hours[free]), present, present / setting.hours[free])
    for node in np.flatnonzero(free)[(rates >= 1) | (rates <= 0)].tolist():
        raise InputError(
            f"yadav needs failure rates between 0 and 1, which {shown(parts.names[node])} has not"
        )
    difficulty = parts.needed("difficulty", free)[free]
    claims = yadav_claims(_ratings(setting, "severity", scaled=True), rates, difficulty)
    return np.asarray(yadav_reduction(present * copies, claims * copies, budget) / copies)


class Method(NamedTuple):
    """``needs`` has, for each needed input, the columns of which one will do."""

    allocate: Callable[[Setting, float], Array]
    needs: tuple[tuple[str, ...], ...]
    rule: str


_FMEA = (("severity",), ("occurrence",))
METHODS = {
    "equal": Method(_equal, (), "Equal shares, level by level."),
    "weighted": Method(
        _weighted, (("weight",),), "Shares in proportion to the weights, level by level."
    ),
    "arinc": Method(_arinc, (PRESENT,), "Shares in proportion to the present failure rates."),
    "agree": Method(
        _agree,
        (("modules",), ("importance",)),
        "Shares by the number of modules; a less important part may fail more.",
    ),
    "feasibility": Method(
        _feasibility,
        tuple((field,) for field in RATINGS),
        "Shares in proportion to the product of the four ratings.",
    ),
    "albert": Method(_albert, (PRESENT,), "The weakest parts rise to one level; the others stay."),
    "min-effort": Method(
        _min_effort,
        (PRESENT, ("cost_weight",)),
        "The least sum of cost weight × ln(present rate / new rate).",
    ),
    "mettas": Method(
        _mettas,
        (PRESENT, ("feasibility",)),
        "The least cost, which rises exponentially toward each part's ceiling.",
    ),
    "rpn": Method(_rpn, _FMEA, "A smaller share for a higher mean severity × occurrence."),
    "kim": Method(_kim, _FMEA, "Shares that fall exponentially with the worst severity."),
    "yadav": Method(
        _yadav,
        (("severity",), PRESENT, ("difficulty",)),
        "Severe parts that are easy to improve take most of the reduction.",
    ),
}


def hazards_by(method: str, setting: Setting) -> Array:
    """Return one unit's hazard for every part, and NaN for assemblies."""
    parts = setting.parts
    setting.importance = np.ones(len(setting.free))
    if method == "agree":
        setting.importance = np.nan_to_num(parts.needed("importance", setting.free), nan=1)
    fixed = parts.is_part & parts.fixed
    hazards = np.full(len(fixed), np.nan)
    if fixed.any():
        hazards[fixed] = setting.present_of(fixed)[fixed]
    taken = float((hazards * setting.copies * setting.importance)[fixed].sum())
    over = taken >= setting.budget if setting.free.any() else taken > setting.budget
    if over and setting.request.structure is None:
        raise InfeasibleError(
            f"the fixed parts alone take {taken / setting.budget:.1%} of what the target allows. "
            "Lower the target, or free some of them"
        )
    if setting.free.any():
        hazards[setting.free] = METHODS[method].allocate(setting, setting.budget - taken)
    return hazards
