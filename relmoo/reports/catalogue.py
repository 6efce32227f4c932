"""The report of `relmoo list`."""

from relmoo.models._catalogue import case_path, list_problems, read_model
from relmoo.reports.document import Report
from relmoo.reports.text import table_of


def catalogue_report() -> Report:
    models = {name: read_model(case_path(name), {}) for name in list_problems()}
    rows = [{"name": name, "kind": m.KIND, "title": m.title} for name, m in models.items()]
    hint = "Run one with: relmoo solve NAME. Copy one to edit with: relmoo init NAME."
    return Report("Catalogue", [table_of("Cases", rows, first="Name"), hint], {"cases": rows})
