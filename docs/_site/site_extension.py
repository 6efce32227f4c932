"""What the site adds to the Markdown pages: navigation, the reference, and formulas as MathML."""

import inspect
import re
from importlib import import_module
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from pygments.lexers.special import TextLexer

#: In the front page, a heading that is followed by a list of links.
_SECTION = re.compile(r"^## (.+)\n\n((?:- .+\n(?:  .+\n)*)+)", re.M)
#: In a page of the reference, the line that asks for a package's public names.
_PACKAGE = re.compile(r"^In Python, `help\(([\w.]+)\)` lists these too\.$", re.M)


def _navigation(front_page: str) -> str:
    trees = []
    for caption, items in _SECTION.findall(front_page):
        pages = "\n".join(re.findall(r"\]\(([^)#]+)\.md\)", items))
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n")
    return "\n".join(trees)


def _own_members(cls: type) -> list[str]:
    bases = (base for base in cls.__mro__ if base.__module__.startswith("relmoo"))
    names = dict.fromkeys(name for base in bases for name in vars(base))
    members = {name: inspect.getattr_static(cls, name) for name in names if name[0] != "_"}
    return [
        name
        for name, member in members.items()
        if hasattr(member, "__get__") and member.__doc__ and not name.startswith("set_")
    ]


def _class_entry(name: str, cls: type) -> str:
    """List the members that relmoo defines, and none that come from pymoo or scikit-learn."""
    own = _own_members(cls)
    entry = f".. autoclass:: {name}"
    if own:
        foreign = [member for member in dir(cls) if member[0] != "_" and member not in own]
        entry += f"\n   :members: {', '.join(own)}\n   :inherited-members:"
        if foreign:
            entry += f"\n   :exclude-members: {', '.join(foreign)}"
    return entry


def _reference(package: str) -> str:
    module, entries = import_module(package), []
    for name in module.__all__:
        thing = getattr(module, name)
        if package != "relmoo" and getattr(import_module("relmoo"), name, None) is thing:
            continue
        if inspect.isclass(thing):
            entries.append(_class_entry(f"{package}.{name}", thing))
        elif callable(thing):
            entries.append(f".. autofunction:: {package}.{name}")
        else:
            entries.append(f".. py:data:: {package}.{name}")
    return "```{eval-rst}\n" + "\n\n".join(entries) + "\n```"


def _complete(app: Any, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] += "\n" + _navigation(source[0])
    # A block with a title is a file that the page's commands go on to use.
    source[0] = re.sub(
        r'^```(\w+) title="(.+)"$', r"```{code-block} \1\n:caption: \2\n", source[0], flags=re.M
    )
    source[0] = _PACKAGE.sub(lambda found: _reference(found[1]), source[0])


def _inline_formula(translator: Any, node: nodes.math) -> None:
    translator.body.append(tex2mathml(node.astext(), as_block=False))
    raise nodes.SkipNode


def _displayed_formula(translator: Any, node: nodes.math_block) -> None:
    for formula in node.astext().strip().split("\n\n"):
        translator.body.append(f'<div class="math">{tex2mathml(formula, as_block=True)}</div>')
    raise nodes.SkipNode


def setup(app: Any) -> dict[str, bool]:
    app.connect("source-read", _complete)
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_inline_formula, None), (_displayed_formula, None))
    return {"parallel_read_safe": True}
