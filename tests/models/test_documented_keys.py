"""The reference page lists the schemas' keys, with their defaults, and no other keys."""

import re
import tomllib
from typing import get_args

import pytest

from relmoo.formats import Schema
from relmoo.formats._structures import _Block, _TreeFiles
from relmoo.models._kinds import KINDS
from relmoo.models._references import _Reference
from relmoo.models._resources import LawEntry
from relmoo.problems._unit_lives import PART_KEYS
from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "model-keys.md").read_text(encoding="utf-8")
SECTIONS = {
    title.strip("`").lower().replace(" ", "-"): text
    for title, text in re.findall(r"^## (.+?)\n(.*?)(?=^## |\Z)", PAGE, re.M | re.S)
}
#: The loader reads these before any schema does.
READ_FIRST = {"kind", "format_version"}


def documented(section):
    """Return what a section's table says of each key's default."""
    table = re.search(r"^\| Key \|.*\n.*\n((?:\|.*\n)+)", SECTIONS[section], re.M)[1]
    found = {}
    for row in table.splitlines():
        keys, meaning, _unit, _range, default = (cell.strip() for cell in row[1:-1].split("|"))
        assert meaning
        assert default
        found |= dict.fromkeys(re.findall("`(.+?)`", keys), default)
    return found


def nested_schemas(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        yield annotation
    for argument in get_args(annotation):
        yield from nested_schemas(argument)


def fields_of(schema, prefix=""):
    found = {}
    for name, field in schema.model_fields.items():
        # A file has its assemblies among its subsystems.
        if name == "assemblies":
            continue
        key = prefix + (field.alias or name)
        found[key] = field
        if key == "structure":
            found |= fields_of(_Block, "structure.") | fields_of(_TreeFiles, "structure.")
        for nested in set(nested_schemas(field.annotation)) - {LawEntry}:
            found |= fields_of(nested, f"{key}.")
    return found


def assert_agreement(fields, defaults):
    assert fields.keys() == defaults.keys()
    for key, field in fields.items():
        assert field.is_required() == (defaults[key] == "required"), key
        default = field.get_default(call_default_factory=True)
        if not field.is_required() and default not in (None, "", [], {}):
            assert tomllib.loads(f"value = {defaults[key].strip('`')}")["value"] == default, key


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind(kind):
    fields, defaults = {}, {}
    for life in PART_KEYS:
        fields |= fields_of(KINDS[kind].suited_to({"life": life}))
    for section in ["every-model", kind, *re.findall(r"\]\(#(.+?)\)", SECTIONS[kind])]:
        defaults |= documented(section)
    assert_agreement(fields, {key: defaults[key] for key in defaults.keys() - READ_FIRST})


@pytest.mark.parametrize(
    ("section", "schema"), [("laws", LawEntry), ("reference-to-a-table", _Reference)]
)
def test_what_stands_in_several_places(section, schema):
    assert_agreement(fields_of(schema), documented(section))
