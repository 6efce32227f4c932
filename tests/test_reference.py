"""Every public function and class has a whole docstring, and the generated page is up to date."""

import importlib
import inspect
import runpy

import pytest
from numpydoc.validate import validate

from tests.helpers import ROOT
from tests.test_release import MODULES

#: An extended summary and a "See Also" are optional, and the summary follows the opening quotes.
OPTIONAL = {"ES01", "SA01", "GL01", "RT02"}


def public_callables():
    """Yield a name of each public function, class, method and property, once."""
    seen = []
    for package in ["relmoo", *(f"relmoo.{name}" for name in MODULES)]:
        module = importlib.import_module(package)
        for key in module.__all__:
            thing = getattr(module, key)
            if not callable(thing) or thing in seen:
                continue
            seen.append(thing)
            yield f"{package}.{key}"
            for base in getattr(thing, "__mro__", ()):
                for name, member in (
                    vars(base).items() if base.__module__.startswith("relmoo") else ()
                ):
                    is_code = inspect.isroutine(member) or isinstance(member, property)
                    is_generated = name.startswith("set_") and name.endswith("_request")
                    if is_code and name[0] != "_" and not is_generated and member not in seen:
                        seen.append(member)
                        yield f"{package}.{key}.{name}"


@pytest.mark.parametrize("name", list(public_callables()))
def test_docstring(name):
    assert [error for error in validate(name)["errors"] if error[0] not in OPTIONAL] == []


def test_the_page_of_commands_is_up_to_date():
    page = runpy.run_path(str(ROOT / "docs" / "_site" / "commands.py"))["page"]()
    written = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert written == page, "run: python docs/_site/commands.py"
