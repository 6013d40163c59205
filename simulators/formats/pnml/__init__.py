"""PNML: ISO's place/transition and symmetric nets, and those of PIPE, Storm, ProM and pm4py."""

from simulators.formats.base import Imported, Options, parse_xml, root_tag
from simulators.formats.pnml.reader import Reader


def recognises(text: str) -> bool:
    tag = root_tag(text)
    return tag == "pnml" or (tag in {"module", "net", "page"} and "<place" in text)


def read(text: str, options: Options) -> Imported:
    return Reader(parse_xml(text), options).read()
