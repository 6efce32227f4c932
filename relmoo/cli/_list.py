"""relmoo list"""

from relmoo.cli._output import Json, deliver


def list_cases(as_json: Json = False) -> None:
    """Show the built-in cases."""
    from relmoo.models import list_problems
    from relmoo.models.internal import all_cases, catalogue_entry
    from relmoo.reports import catalogue_report

    entries = [catalogue_entry(name) for name in list_problems()]
    others = sorted(all_cases().keys() - list_problems())
    deliver(catalogue_report(entries, others), None, as_json)
