"""Ask a pymoo problem for its front without letting it download one."""

from typing import Any

from relmoo.common._checks import Array

_DOWNLOADERS = {"Remote", "load_pareto_front_from_file"}


def downloads_front(problem: Any) -> bool:
    """Tell whether the problem's front, or that of one it wraps, comes from pymoo's server."""
    for cls in type(problem).__mro__:
        code = getattr(vars(cls).get("_calc_pareto_front"), "__code__", None)
        if code is None:
            continue
        if _DOWNLOADERS & {*code.co_names, *code.co_freevars}:
            return True
        if "super" not in code.co_names:
            break
    inner = getattr(problem, "__wrapped__", None) or getattr(problem, "problem", None)
    return inner is not None and inner is not problem and downloads_front(inner)


def reference_size(problem: Any) -> int:
    """Return how many points of an exact front a result is measured against."""
    return 1000 if problem.n_var <= 500 else 100


def normalised(F: Array, reference: Array) -> Array:
    """Scale objectives so that the reference front spans 0 to 1 in each."""
    low, high = reference.min(axis=0), reference.max(axis=0)
    span = high - low
    flat = span <= 0
    span[flat] = abs(low[flat]) + (low[flat] == 0)
    result: Array = (F - low) / span
    return result


def igd_plus(F: Array, reference: Array) -> float:
    """Mean distance by which the front falls short of the reference, on the reference's scale."""
    import moocore

    return float(moocore.igd_plus(normalised(F, reference), ref=normalised(reference, reference)))
