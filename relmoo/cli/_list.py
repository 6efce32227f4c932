"""relmoo list"""

from relmoo.cli._output import Json, deliver


def list_cases(as_json: Json = False) -> None:
    """Show the built-in cases."""
    from relmoo.reports._catalogue import catalogue_report

    deliver(catalogue_report(), None, as_json)
