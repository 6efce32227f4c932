"""XML as elements that know their file and line. Nothing outside the file is ever read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from relmoo.common import Messages, at, decoded, printable, read_bytes, shown
from relmoo.errors import InputError

MAX_BYTES = 32 * 2**20
MAX_ELEMENTS = 500_000
MAX_NESTING = 100
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_OWN_ENTITY_IN_ATTRIBUTE = re.compile(r"""=\s*["'][^"'<]*&(?!#|(?:amp|lt|gt|quot|apos);)""")
_NO_ENTITIES = "entities and other declarations in a DOCTYPE are not read; write their values out"
#: What XML cannot hold, beside the control characters.
_NOT_XML = re.compile("[\ufffe\uffff]")


@dataclass(eq=False, slots=True)
class Element:
    """``tag`` has no namespace. ``file`` is empty for an element that was not read from one."""

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    file: str = ""
    line: int = 0

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    @property
    def content(self) -> list["Element"]:
        """The children, without those that only describe it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    @property
    def label(self) -> str:
        texts = (child.text for child in self.children if child.tag == "label")
        return " ".join(" ".join(texts).split())

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def needed(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f"<{self.tag}> needs the attribute {attribute}")
        return value

    def whole_number(self, attribute: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}", text := self.needed(attribute)):
            raise self.error(f"{attribute} must be a whole number, not {shown(text)}")
        return int(text)

    def truth(self) -> bool:
        word = self.needed("value").lower()
        if word not in ("true", "false", "1", "0"):
            raise self.error(f"the value must be true or false, not {shown(word)}")
        return word in ("true", "1")

    def only_child(self, noun: str) -> "Element":
        if len(content := self.content) != 1:
            raise self.error(f"<{self.tag}> needs one {noun}, but has {len(content)}")
        return content[0]

    def walk(self) -> Iterator["Element"]:
        """Yield this element and all within it, in the file's order."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)


class _Builder:
    def __init__(self, file: str) -> None:
        self._file, self._count = file, 0
        self._open = [Element("")]
        self.has_outside_definition = False
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._doctype
        parser.SkippedEntityHandler = self._refuse_entity
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_entity

    @property
    def root(self) -> Element:
        return self._open[0].children[0]

    def _error(self, cause: str) -> InputError:
        return InputError(f"line {self.parser.CurrentLineNumber}: {cause}")

    def _refuse_entity(self, *declaration: object) -> None:
        raise self._error(_NO_ENTITIES)

    def _doctype(self, name: str, system: str | None, public: str | None, inner: bool) -> None:
        self.has_outside_definition = bool(system or public)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if self._count > MAX_ELEMENTS:
            raise self._error(f"the file has more than the limit of {MAX_ELEMENTS:,} elements")
        if len(self._open) > MAX_NESTING:
            raise self._error(f"the elements are nested deeper than the limit of {MAX_NESTING}")
        local_name = tag.rpartition(":")[2]
        if local_name == "include":
            raise self._error(
                f"<{tag}> is not supported, as no file is read unasked. Remove it, and list the "
                "model's files instead, as in: relmoo analyse tree.xml data.xml"
            )
        line = self.parser.CurrentLineNumber
        element = Element(local_name, attributes, file=self._file, line=line)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.tag == "label":
            element.text += text
        elif not text.isspace():
            raise self._error(
                f"<{element.tag}> holds the text {shown(text.strip())}, which has no meaning there"
            )


def _text_of(data: bytes, file: str, messages: Messages) -> str:
    """An editor may save a file in another encoding than the one that it declares."""
    declared = _DECLARED_ENCODING.match(data)
    name = declared[1].decode().lower() if declared else "utf"
    advice = "save it as UTF-8"
    text, used = decoded(data, None if name.startswith(("utf", "us-ascii")) else name, advice)
    if name.startswith("utf") and not used.startswith("utf"):
        messages.note(f"{Path(file).name} is not UTF-8, and is read as {used}.")
    return text


def read_xml(path: Path, messages: Messages) -> Element:
    """Return the file's root element. Errors name the file."""
    with at(path):
        text = _text_of(read_bytes(path, MAX_BYTES), str(path), messages)
        if not text.strip():
            raise InputError("the file is empty")
        builder = _Builder(str(path))
        # The declaration must come first, so blank space before it moves behind it.
        text = re.sub(r"\A(\s+)(<\?xml[^>]*\?>)", r"\2\1", text)
        try:
            builder.parser.Parse(text, True)
        except expat.ExpatError as error:
            place = f"line {error.lineno}, column {error.offset + 1}"
            raise InputError(f"{place}: this is not XML: {expat.ErrorString(error.code)}") from None
        # With an outside definition, the parser drops an unknown entity from an attribute.
        if builder.has_outside_definition and (found := _OWN_ENTITY_IN_ATTRIBUTE.search(text)):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"line {line}: {_NO_ENTITIES}")
    return builder.root


def _safe(text: str) -> str:
    return _NOT_XML.sub(" ", printable(text))


def _lines(element: Element, indent: str) -> Iterator[str]:
    pairs = (f" {key}={quoteattr(_safe(value))}" for key, value in element.attributes.items())
    start = f"{indent}<{element.tag}{''.join(pairs)}"
    if element.children:
        yield f"{start}>"
        for child in element.children:
            yield from _lines(child, indent + "  ")
        yield f"{indent}</{element.tag}>"
    elif element.text:
        yield f"{start}>{escape(_safe(element.text))}</{element.tag}>"
    else:
        yield f"{start}/>"


def xml_text(root: Element) -> str:
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *_lines(root, ""), ""])
