"""The report of `relmoo allocate`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from relmoo.allocating import Allocation, Comparison
from relmoo.allocating.internal import METHODS, AllocationReview, Origin, review_allocation
from relmoo.common import origin_of
from relmoo.reports._allocation_tables import (
    View,
    allocation_tables,
    requirement_chart,
    share_chart,
    side_by_side,
)
from relmoo.reports._allocation_verdict import allocation_verdict
from relmoo.reports._confidence import confidence_section, price_sentence
from relmoo.reports._document import Block, Chart, Report, Section, TextTable
from relmoo.reports._fault_trees import allocation_tree
from relmoo.reports._formulas import handbook_symbols, method_formula
from relmoo.reports._margins import margin_chart, margin_meaning
from relmoo.reports._sheets import records_file, workbook
from relmoo.reports._system import SHARE_MEANING, system_section, system_sentence
from relmoo.reports._wording import gap_words
from relmoo.systems.internal import Target


def _view(result: Allocation | Comparison) -> View:
    origin: Origin = origin_of(result)
    assert origin.target is not None
    allocations = [result] if isinstance(result, Allocation) else result.allocations
    return View(allocations, origin, origin.target)


def allocation_chart(result: Allocation | Comparison) -> Chart:
    return requirement_chart(_view(result))


def allocation_report(result: Allocation | Comparison) -> Report:
    view, compares = _view(result), isinstance(result, Comparison)
    origin, allocations = view.origin, view.allocations
    reviews = [review_allocation(one, origin) for one in allocations]
    summary: list[str | TextTable]
    if isinstance(result, Allocation):
        summary = list(allocation_tables(result, reviews[0], view))
        notes = [METHODS[result.method].rule, *_status(result)]
        json = _document(result)
    else:
        summary = [side_by_side(view)]
        notes = [f"Without {method}: {why}." for method, why in result.left_out.items()]
        json = {"method": "all", **vars(result), "allocations": list(map(_document, allocations))}
    if any(margin is not None for margin in reviews[0].changes.margins):
        notes.append(margin_meaning(view.target.counts_repairs))
    verdict = allocation_verdict(view, reviews, compares)
    return Report(
        f"Allocation for {origin.name}",
        summary,
        json,
        warnings=list(result.warnings),
        details=lambda: _sections(view, reviews, compares),
        files=lambda: _files(result, view.target),
        verdict=verdict,
        notes=[*notes, "Requirements are rounded to the safe side.", *result.notes],
        brief=list(system_sentence(origin.system)),
        summary_heading="The requirements",
        inputs=origin.inputs,
    )


def _document(one: Allocation) -> dict[str, Any]:
    return {key: value for key, value in vars(one).items() if key != "problem"}


def _status(one: Allocation) -> Iterator[str]:
    if one.status == "optimal":
        yield "Status: optimal. No allocation that meets the target costs less."
    elif one.status and one.gap is not None:
        share = gap_words(one.gap)
        yield f"Status: best-found. It meets the target, at most {share} above the least cost."
    elif one.status:
        yield (
            "Status: best-found. It meets the target, but nothing proves that its cost is the "
            "least."
        )


def _sections(view: View, reviews: list[AllocationReview], compares: bool) -> Iterator[Section]:
    system, first = view.origin.system, view.allocations[0]
    drawn = reviews[0]
    if first.confidence:
        # A review knows no today if the confidence is missed, but the stated rates still hold.
        drawn = review_allocation(replace(first, confidence=None), view.origin)
    when = "today" if drawn.today else f"at the requirements ({first.method})"
    yield system_section(system, drawn.shares, when, view.origin.spelling)
    charts: list[Block] = [requirement_chart(view)]
    if not compares:
        margins = list(margin_chart(view.names, reviews[0].changes.margins))
        charts += margins or share_chart(first, view)
    yield Section("Charts", charts)
    yield from confidence_section(first, view.target, view.units)
    for one, review in zip(view.allocations, reviews, strict=True) if compares else ():
        words = [
            METHODS[one.method].rule,
            *method_formula(one.method),
            *_status(one),
            *price_sentence(one),
        ]
        blocks: list[Block] = [" ".join(words), *allocation_tables(one, review, view)]
        yield Section(one.method, blocks, folded=True)
    formulas = [] if compares else method_formula(first.method)
    if any(one.status is None for one in view.allocations):
        formulas += handbook_symbols(system.has_constant_rate and not view.target.counts_repairs)
    yield Section("The method", [*formulas, SHARE_MEANING])


def _files(result: Allocation | Comparison, target: Target) -> dict[str, str | bytes]:
    allocations = [result] if isinstance(result, Allocation) else result.allocations

    def labelled(key: str) -> list[dict[str, Any]]:
        if isinstance(result, Allocation):
            return list(getattr(result, key))
        return [{"method": one.method, **row} for one in allocations for row in getattr(one, key)]

    sheets = {
        "Parts" if len(allocations) == 1 else one.method: one.subsystems for one in allocations
    }
    sheets["Assemblies"] = assemblies = labelled("assemblies")
    sheets["System"] = [{"method": one.method, **one.system} for one in allocations]
    warned = [f"Warning: {warning}" for warning in result.warnings]
    told = [*warned, f"The target is {target}.", *result.notes]
    sheets["Notes"] = [{"note": note} for note in told]
    found: dict[str, str | bytes] = {
        "allocation.csv": records_file(labelled("subsystems")),
        "allocation.xlsx": workbook(sheets, live=allocations),
    }
    found["allocation.xml"] = allocation_tree(result, origin_of(result))
    return {**found, **({"assemblies.csv": records_file(assemblies)} if assemblies else {})}
