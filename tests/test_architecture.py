"""Packages use one another's declared names only, and no modules import each other in a circle."""

import ast
import importlib
from graphlib import TopologicalSorter

import pytest

from tests.helpers import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in sorted((ROOT / "relmoo").rglob("*.py"))
}
# Python's own, on named tuples and in os.
NOT_OURS = {"_replace", "_asdict", "_exit"}


def package(module):
    return ".".join(module.split(".")[:2])


def imports(tree):
    """Yield the module and the name of each import of relmoo, also within functions."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            pairs = [(node.module, alias.name) for alias in node.names]
        elif isinstance(node, ast.Import):
            pairs = [(alias.name, None) for alias in node.names]
        else:
            continue
        yield from (pair for pair in pairs if pair[0].split(".")[0] == "relmoo")


def test_packages_use_only_declared_names():
    faults = []
    for importer, tree in MODULES.items():
        for module, name in imports(tree):
            if package(module) == package(importer) or module == "relmoo.version":
                continue
            is_private = any(part.startswith("_") for part in module.split("."))
            if is_private or name not in importlib.import_module(module).__all__:
                faults.append(f"{importer} imports {name} from {module}")
    assert not faults


def test_packages_use_no_private_attribute_of_another():
    defined, used = {}, []
    for module, tree in MODULES.items():
        own = defined.setdefault(package(module), set(NOT_OURS))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                own.add(node.name)
            elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                own.add(node.target.id)
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in (
                "self",
                "cls",
                "super()",
            ):
                own.add(node.attr)
            elif isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[1] != "_":
                used.append((module, node.attr))
    assert not [(module, name) for module, name in used if name not in defined[package(module)]]


def test_no_circle_of_imports():
    graph = {
        importer: {
            f"{module}.{name}" if f"{module}.{name}" in MODULES else module
            for module, name in imports(tree)
        }
        for importer, tree in MODULES.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize(
    "arguments",
    [
        ("cnc-machine-tool", "bavp"),
        ("punching-machine", None),
        ("rap-convex-quadratic", None),
        ("spindle-system", None),
        ("cnc-lathe", None),
    ],
)
def test_a_report_neither_solves_nor_changes_anything(arguments, monkeypatch, tmp_path):
    from relmoo.experiments._fingerprint import fingerprint
    from relmoo.models.internal import locate, read_model, solve_model
    from relmoo.problems import ReliabilityProblem
    from relmoo.reports import solution_report, write_report

    name, algorithm = arguments
    model = read_model(locate(name), {})
    solved = solve_model(model, algorithm, sweep=True, termination=("n_eval", 1000))
    solution = solved.solution
    before = fingerprint(solution.problem, solution.X, solution.recommended, solved.design)
    monkeypatch.setattr(ReliabilityProblem, "_optimum", None)
    assert "report.html" in write_report(solution_report(solved, name), tmp_path)
    assert fingerprint(solution.problem, solution.X, solution.recommended, solved.design) == before
