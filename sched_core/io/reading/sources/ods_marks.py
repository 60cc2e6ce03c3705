"""Looks at the XML of an .ods workbook for what its reader does not tell."""

import re
from xml.etree import ElementTree

from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.workbook_marks import UNCOMPUTED, Marks, check_extent, failed

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_WORTH_A_LOOK = re.compile(rb'value-type="error"|:formula=|:visibility=|:number-rows-spanned=')
_MOST_REPEATS = 20_000  # beyond that, a run of hidden rows or columns is the sheet's empty rest


def inspect(file: str, data: bytes) -> dict[str, Marks]:
    with archives.open_archive(file, data) as archive:
        xml = archive.read("content.xml")
        tables = (
            ElementTree.fromstring(xml).iter(f"{_TABLE}table") if _WORTH_A_LOOK.search(xml) else ()
        )
        return {table.attrib[f"{_TABLE}name"]: _marks(table) for table in tables}


def _number(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _hidden(table: ElementTree.Element, kind: str) -> set[int]:
    hidden, position = set[int](), 0
    for element in table.iter(f"{_TABLE}table-{kind}"):
        count = _number(element, f"{kind}s-repeated")
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            hidden.update(range(position, position + min(count, _MOST_REPEATS)))
        position += count
    return hidden


def _marks(table: ElementTree.Element) -> Marks:
    marks = Marks(hidden_rows=_hidden(table, "row"), hidden_columns=_hidden(table, "column"))
    row = 0
    for cells in table.iter(f"{_TABLE}table-row"):
        column = 0
        for cell in cells:
            text = "".join(cell.itertext())
            is_empty = f"{_TABLE}formula" in cell.attrib and not (
                len(cell) or cell.get(_VALUE_TYPE)
            )
            if is_empty or cell.get(_CALC_TYPE) == "error":
                check_extent(table.attrib[f"{_TABLE}name"], row + 1, column + 1)
                marks.unreadable[row, column] = UNCOMPUTED if is_empty else failed(text)
            if (height := _number(cell, "rows-spanned")) > 1:
                marks.merged.append(((row, column), (row + height - 1, column)))
            column += _number(cell, "columns-repeated")
        row += _number(cells, "rows-repeated")
    return marks
