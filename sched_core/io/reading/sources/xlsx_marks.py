"""Looks at the XML of an .xlsx workbook for what its reader does not tell."""

import re
from xml.etree import ElementTree

from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.workbook_marks import UNCOMPUTED, Marks, check_extent, failed

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})(\d+)")'
_FORMULA = rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?"
_VALUE = rb"<(?:\w+:)?v>"
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:%s)?%s([^<]*)' % (_FORMULA, _VALUE))
_WITHOUT_VALUE = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>%s(?:<v ?/>|<v></v>)?</(?:\w+:)?c>' % _FORMULA
)
_WITH_ZERO = re.compile(_CELL + rb"[^>]*>%s%s0(?:\.0)?<" % (_FORMULA, _VALUE))
_ALMOST_ONE = re.compile(_CELL + rb"[^>]*>(?:%s)?%s0\.99999" % (_FORMULA, _VALUE))
_HIDDEN = rb'(?=[^>]*\bhidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row %s[^>]*?\br="(\d+)"' % _HIDDEN)
_HIDDEN_COLUMNS = re.compile(rb'<(?:\w+:)?col %s(?=[^>]*\bmin="(\d+)")[^>]*\bmax="(\d+)"' % _HIDDEN)
_NEVER_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')  # as scripts mark their workbooks
_MOST_COLUMNS = 16_384


def inspect(file: str, data: bytes, sheet: str) -> Marks:
    with archives.open_archive(file, data) as archive:
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        entries = {
            e.attrib["name"]: e for e in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        }
        [target] = (targets[link] for name, link in entries[sheet].items() if name.endswith("}id"))
        xml = archive.read(f"xl/{target.lstrip('/').removeprefix('xl/')}")
    return _marks(sheet, xml, bool(_NEVER_COMPUTED.search(book)))


def _marks(sheet: str, xml: bytes, is_scripted: bool) -> Marks:
    cells = _FILLED_CELL.findall(xml)
    width = max(map(_position, {letters for letters, _ in cells}), default=0) + 1
    check_extent(sheet, max((int(row) for _, row in cells), default=0), width)
    marks = Marks()
    for letters, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        marks.unreadable[int(row) - 1, _position(letters)] = failed(error.decode(errors="replace"))
    if re.search(rb"<(?:\w+:)?f[ >]", xml):
        for letters, row in _WITHOUT_VALUE.findall(xml) + _WITH_ZERO.findall(xml) * is_scripted:
            marks.unreadable[int(row) - 1, _position(letters)] = UNCOMPUTED
    if b">0.99999" in xml:
        marks.almost_one = {(int(row) - 1, _position(at)) for at, row in _ALMOST_ONE.findall(xml)}
    if b"hidden=" in xml:
        marks.hidden_rows = {int(row) - 1 for row in _HIDDEN_ROW.findall(xml)}
        for first, last in _HIDDEN_COLUMNS.findall(xml):
            marks.hidden_columns.update(range(int(first) - 1, min(int(last), _MOST_COLUMNS)))
    return marks


def _position(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))) - 1
