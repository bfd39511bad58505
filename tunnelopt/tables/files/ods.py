"""OpenDocument's .ods, through odfpy."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date
from math import log10
from typing import Any
from xml.parsers import expat

from tunnelopt.tables.files import grid
from tunnelopt.tables.files.grid import Area, Cell, Grid
from tunnelopt.tables.places import sheet_place

GROUPS = (
    "table-row-group",
    "table-header-rows",
    "table-rows",
    "table-column-group",
    "table-header-columns",
    "table-columns",
)
MOST_COLUMNS = 16_384


def read_sheets(data: bytes, where: str) -> dict[str, Grid]:
    from odf.opendocument import load

    document = load(io.BytesIO(data))
    # At malformed XML, odfpy keeps what it has read so far and carries on.
    package = zipfile.ZipFile(io.BytesIO(data))
    for name in {"content.xml", "styles.xml"}.intersection(package.namelist()):
        expat.ParserCreate(namespace_separator=" ").Parse(package.read(name), True)
    styles = _Styles(document)
    tables = {_attributes(t)["name"]: t for t in _children(document.spreadsheet, "table")}
    return {name: _grid(table, styles, sheet_place(where, name)) for name, table in tables.items()}


def _name(node: Any) -> str:
    return str(node.qname[1]) if hasattr(node, "qname") else ""


def _attributes(node: Any) -> dict[str, str]:
    return {name: value for (_, name), value in node.attributes.items()}


def _children(node: Any, *names: str) -> Iterator[Any]:
    for child in node.childNodes:
        if _name(child) in GROUPS:
            yield from _children(child, *names)
        elif _name(child) in names:
            yield child


class _Styles:
    def __init__(self, document: Any) -> None:
        nodes = (*document.styles.childNodes, *document.automaticstyles.childNodes)
        self._nodes = {_attributes(node).get("name"): node for node in nodes if _name(node)}
        self._properties: dict[str | None, dict[str, str]] = {None: {}}

    def properties(self, name: str | None) -> dict[str, str]:
        """A style's own and inherited ones."""
        if name not in self._properties:
            self._properties[name] = {}
            if (node := self._nodes.get(name)) is not None:
                own = _attributes(node)
                for child in _children(node, "text-properties", "table-properties"):
                    own |= _attributes(child)
                self._properties[name] = self.properties(own.get("parent-style-name")) | own
        return self._properties[name]

    def is_struck(self, name: str | None, otherwise: bool = False) -> bool:
        line = self.properties(name).get("text-line-through-style")
        return otherwise if line is None else line != "none"

    def number_format(self, name: str | None) -> str:
        """In Excel's code, as far as it bears on what the number means."""
        node = self._nodes.get(self.properties(name).get("data-style-name", ""))
        if node is None:
            return ""
        sections = [
            f"[{rule['condition'].removeprefix('value()')}]{_code(self._nodes[applied])}"
            for rule in map(_attributes, _children(node, "map"))
            if (applied := rule.get("apply-style-name")) in self._nodes
        ]
        return ";".join([*sections, _code(node)])


def _code(style: Any) -> str:
    code = ""
    for part in style.childNodes:
        if _name(part) == "number":
            digits = ["0"] * 9
            for text in _children(part, "embedded-text"):
                digits[max(0, 8 - int(_attributes(text)["position"]))] += f'"{text}"'
            factor = float(_attributes(part).get("display-factor", 1))
            code += "".join(digits) + "," * round(log10(factor) / 3)
        elif _name(part) == "text":
            is_percent = _name(style) == "percentage-style" and "%" in str(part)
            code += "%" if is_percent else f'"{part}"'
        elif _name(part) in ("day", "month", "year"):
            code += _name(part)[0]
    return code


def _grid(table: Any, styles: _Styles, where: str) -> Grid:
    columns = [
        column
        for column in map(_attributes, _children(table, "table-column"))
        for _ in range(min(int(column.get("number-columns-repeated", 1)), MOST_COLUMNS))
    ]
    cells: dict[tuple[int, int], Cell] = {}
    merged: list[Area] = []
    hidden_rows: set[int] = set()
    top = 0
    for row in _children(table, "table-row"):
        of_row, left = _attributes(row), 0
        bottom = top + int(of_row.get("number-rows-repeated", 1))
        for node in _children(row, "table-cell", "covered-table-cell"):
            own = _attributes(node)
            right = left + int(own.get("number-columns-repeated", 1))
            if _name(node) == "table-cell" and (
                node.childNodes or own.keys() & {"value-type", "formula"}
            ):
                defaults = (columns[left] if left < len(columns) else {}) | of_row
                cell = _cell(
                    node, own.get("style-name", defaults.get("default-cell-style-name")), styles
                )
                if cell.text:
                    grid.check_size(where, bottom, bottom * right)
                    cells |= {(r, c): cell for r in range(top, bottom) for c in range(left, right)}
                    if of_row.get("visibility", "visible") != "visible":
                        hidden_rows.update(range(top, bottom))
                down, across = (int(own.get(f"number-{x}-spanned", 1)) for x in ("rows", "columns"))
                if down * across > 1:
                    merged.append((top, top + down, left, left + across))
            left = right
        top = bottom
    hidden = {at for at, c in enumerate(columns) if c.get("visibility", "visible") != "visible"}
    shown = styles.properties(_attributes(table).get("style-name")).get("display") != "false"
    return Grid(
        where, grid.sheet_rows(where, cells, merged, hidden_rows, hidden), "ods", None, not shown
    )


def _cell(node: Any, style: str | None, styles: _Styles) -> Cell:
    own, struck = _attributes(node), styles.is_struck(style)
    kind = own.get("value-type")
    runs = [run for p in _children(node, "p") for run in (*_runs(p, struck, styles), (" ", False))]
    text = grid.cell_of_runs(runs)
    if kind == "error" or ("formula" in own and text.text.startswith(("#", "Err:"))):
        return Cell(text.text or "#", fault=grid.ERROR_VALUE, struck=struck)
    if kind in ("float", "currency", "percentage"):
        shown = styles.number_format(style) or ("0%" if kind == "percentage" else "")
        return grid.typed_cell(float(own["value"]), shown, struck=struck or text.struck)
    if kind == "date":
        day = date.fromisoformat(own["date-value"][:10])
        return grid.typed_cell(day, styles.number_format(style), struck=struck or text.struck)
    if kind == "time":
        return Cell(text.text or own["time-value"], fault=grid.A_DATE, struck=struck)
    if "formula" in own and kind is None and not runs:
        return Cell("=", fault=grid.NO_VALUE)
    value = own.get("string-value") or own.get("boolean-value", "")
    return text if text.text else grid.typed_cell(value, struck=struck)


def _runs(node: Any, struck: bool, styles: _Styles) -> Iterator[tuple[str, bool]]:
    for child in node.childNodes:
        if not _name(child):
            yield str(child), struck
        elif _name(child) in ("s", "tab", "line-break"):
            yield " ", struck
        else:
            inner = styles.is_struck(_attributes(child).get("style-name"), struck)
            yield from _runs(child, inner, styles)
