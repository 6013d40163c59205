"""GreatSPN's projects (.PNPRO), and its older pairs of a .net and a .def file."""

from simulators.formats.base import Imported, Options, parse_xml, root_tag
from simulators.formats.greatspn import netdef
from simulators.formats.greatspn.project import ProjectReader


def recognises(text: str) -> bool:
    return (root_tag(text) == "project" and "<gspn" in text) or netdef.recognises(text)


def read(text: str, options: Options) -> Imported:
    if netdef.recognises(text):
        project, notes = netdef.as_project(text, options.companion)
        net = ProjectReader(project, Options(values=options.values), old=True).read()
        for note in notes:
            net.note(note)
        return net.imported("GreatSPN .net/.def")
    return ProjectReader(parse_xml(text), options).read().imported("GreatSPN PNPRO")
