"""Find things in a PNML file, whose writers agree on little."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element


def label(element: Element, tag: str) -> str:
    """A label's text. ISO puts it in <text>, PIPE in <value> or in an attribute of that name."""
    found = element.find(tag)
    if found is None:
        return ""
    for text in (found.findtext("text"), found.findtext("value"), found.get("value"), found.text):
        if text and text.strip():
            return text.strip()
    return ""


def contents(net: Element) -> Iterator[Element]:
    """What stands in a net, on any of its pages."""
    for element in net:
        if element.tag == "page":
            yield from contents(element)
        else:
            yield element
