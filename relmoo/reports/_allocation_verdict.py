"""The answer of an allocation, in three sentences: today, what must change, and at what cost."""

from collections.abc import Sequence
from dataclasses import replace

from relmoo.allocating import Allocation
from relmoo.allocating.internal import AllocationReview, most_asked, present_figures, strictest
from relmoo.reports._allocation_tables import View
from relmoo.reports._columns import signed
from relmoo.reports._confidence import confidence_opening, price_sentence
from relmoo.reports._wording import (
    change_words,
    counted,
    gap_words,
    joined,
    standing_sentence,
    stated,
    target_words,
)


def allocation_verdict(
    view: View, reviews: Sequence[AllocationReview], compares: bool
) -> list[str]:
    today, target = reviews[0].today, view.target
    if tree := view.origin.fault_tree:
        # The tree keeps the mission time, without which its probability means little.
        target = replace(target, time=tree.time)
    if view.allocations[0].confidence:
        opening = confidence_opening(view.allocations[0], target, view.units)
    elif today:
        opening = standing_sentence(today, target, view.units)
    else:
        opening = (
            f"The target is {target_words(target, view.units)}. The table does not tell "
            "whether the system meets it today."
        )
    if compares:
        return [opening, _common_change(view, reviews), _proofs(view.allocations)]
    one = view.allocations[0]
    return [
        opening,
        _change(one, reviews[0], view),
        _cost(one, reviews[0], view),
        *price_sentence(one),
    ]


def _change(one: Allocation, review: AllocationReview, view: View) -> str:
    changes, rows = review.changes, one.subsystems
    if not changes.short and None not in changes.margins:
        return "Every part already meets its requirement."
    if not changes.short:
        part = strictest(rows, view.target)
        needs = stated(view.changed_keys[0], rows[part], view.units, required=True)
        return f"No part gets a stricter requirement than {view.names[part]}, which needs {needs}."
    part, size = changes.short[0], len(changes.short)
    moves = change_words(present_figures(rows[part]), rows[part], view.changed_keys, view.units)
    margin, which = signed(changes.margins[part]), f"{size:,} of {counted(len(rows), 'part')}"
    if review.today and review.today.keeps_reserve:
        return (
            f"No part has to change, though this split asks more of {which} than they achieve, "
            f"and most of {view.names[part]}, which has a margin of {margin}."
        )
    if size == len(rows) > 1:
        which = f"All {size:,} parts"
    if changes.are_equal:
        return (
            f"{which} must improve, each from a margin of {margin}; the one that matters most is "
            f"{view.names[part]}{moves}."
        )
    most = "and most of all" if size > 1 else "namely"
    return f"{which} must improve, {most} {view.names[part]}{moves}."


def _cost(one: Allocation, review: AllocationReview, view: View) -> str:
    if one.status is None and review.today and review.today.keeps_reserve:
        return f"The requirements follow the rule of the {one.method} method, which knows no costs."
    if one.status is None:
        return (
            f"Together the requirements meet the target. The {one.method} method knows no costs, "
            "so they are not proven to be the cheapest way."
        )
    (key,) = review.cost
    cost = f"By the {one.method} method, that has {stated(key, review.cost, view.units)}"
    if one.status == "optimal":
        return f"{cost}, which is proven to be the least."
    if one.gap is not None:
        return f"{cost}, which is at most {gap_words(one.gap)} above the least."
    return f"{cost}, which is not proven to be the least."


def _common_change(view: View, reviews: Sequence[AllocationReview]) -> str:
    methods = counted(len(reviews), "method")
    if (asked := most_asked(reviews)) is None:
        return f"The table allows {methods}, and the requirements of each meet the target."
    part, margins = asked
    ends = joined(dict.fromkeys(signed(own) for own in (min(margins), max(margins))), "to")
    return (
        f"The table allows {methods}. By their median, most is asked of {view.names[part]}, whose "
        f"margin is {ends}."
    )


def _proofs(allocations: Sequence[Allocation]) -> str:
    proven = [one.method for one in allocations if one.status == "optimal"]
    unproven = [one.method for one in allocations if one.status == "best-found"]
    clauses = []
    if proven:
        own = "each by its own measure" if len(proven) > 1 else "by its own measure"
        clauses.append(f"The cost of {joined(proven)} is proven to be the least, {own}.")
    if unproven:
        clauses.append(f"The cost of {joined(unproven)} is not proven to be the least.")
    if len(proven) + len(unproven) < len(allocations):
        clauses.append("The others know no costs." if clauses else "None of them knows any costs.")
    return " ".join(clauses)
