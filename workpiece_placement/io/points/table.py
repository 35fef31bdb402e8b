"""CSV, TSV and TXT: a point a row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np

from ...errors import InputError
from ...limits import MAX_POSES
from ..documents import naming
from ..units import ANGLES, LENGTHS
from .columns import ORIENTATION_CHOICES, POSITION, Heading, Layout
from .model import LineNotes, Points, check_count
from .numbers import is_number, parse_columns, without_unit
from .options import Options
from .records import is_unit, points_from_columns
from .rows import (
    CHUNK,
    MOST_COLUMNS,
    SPACES,
    Row,
    count_numbers,
    find_delimiter,
    is_comment,
    plain_columns,
    read_rows,
    split_lines,
)
from .scale import unit_named
from .table_units import add_column_unit, refuse_mentioned_unit, unit_in_title

_HEAD_ROWS = 200  # rows in which the header is looked for
_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean"}


@dataclass
class _Head:
    """What stands above the first point."""

    line: int = 0  # of the header; 0 if there is none
    cells: list[str] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)
    unit: str | None = None  # of lengths, from a title
    titles: list[tuple[int, str]] = field(default_factory=list)  # each with its line


def read_table(text: str, options: Options) -> Points:
    lines = split_lines(text)
    delimiter, remarks = find_delimiter(lines), LineNotes()
    rows = read_rows(lines, delimiter)
    first_rows = list(islice(rows, _HEAD_ROWS))
    head, start = _read_head(first_rows, delimiter, remarks)
    first_line = first_rows[start][0]
    body = lines[first_line - 1 :]
    while not body[-1].strip():
        body.pop()
    if len(body) > MAX_POSES:  # at once, before the work of splitting them
        check_count(sum(1 for line in body if line.strip(" \t,;|")[:1] not in "#/"))
    numbers: Sequence[int] = range(first_line, first_line + len(body))
    columns = plain_columns(body, delimiter)
    if not columns or _may_hold_remarks(columns[0]):
        numbers, columns = _gather(_data_rows(chain(first_rows[start:], rows), head, remarks))
    del lines, body, rows

    def place(row: int) -> str:
        return f"line {numbers[row]}"

    layout, units = _layout(head, columns, options)
    width = len(head.headings) if head.line and not options.columns else len(columns)
    for column in columns[width:]:
        for row in (row for row, cell in enumerate(column.split("\n")) if cell.strip()):
            advice = "; with decimal commas, separate the cells by semicolons" if delimiter == "," else ""
            raise InputError(f"{place(row)}: has more cells than the header's {width}{advice}")
    cells = {role: columns[at] if at < len(columns) else "\n" * (len(numbers) - 1) for role, at in layout.index.items()}
    for role in layout.numeric:
        cells[role], unit = without_unit(cells[role])
        units[role] = unit or units.get(role)
    add_column_unit(units, head.headings, columns)
    if not options.unit and not any(units[role] for role in POSITION):
        refuse_mentioned_unit(head.titles)
    values = parse_columns({role: cells.pop(role) for role in layout.numeric}, delimiter, options.decimal, place)
    texts = {role: column.split("\n") for role, column in cells.items()}
    points = points_from_columns(values, texts, layout, units, options, place)
    return replace(points, notes=(*points.notes, *remarks.texts()))


def _read_head(rows: list[Row], delimiter: str, remarks: LineNotes) -> tuple[_Head, int]:
    """The header, and the index of the first row of data."""
    head, start = _Head(), 0
    for at, (line, cells) in enumerate(rows):
        headings = _headings(cells, delimiter) if count_numbers(cells) < 3 else []
        if set(POSITION) <= {heading.role for heading in headings}:
            if sum(count_numbers(above) >= 3 and not is_comment(above) for _, above in rows[:at]) > 1:
                raise InputError(f"line {line}: a header stands below rows of numbers; move it above them")
            head, start = _Head(line, cells, headings), at + 1
            break
    else:
        # A row with two numbers is a damaged point rather than a title, and is refused later.
        data = (at for at, (_, cells) in enumerate(rows) if count_numbers(cells) >= 2 and not is_comment(cells))
        start = next(data, len(rows))
        above = _headings(rows[start - 1][1], delimiter) if start else []
        if len(set(POSITION) & {heading.role for heading in above}) == 2:
            head = _Head(*rows[start - 1], above)  # refused for its missing column, unless `columns` is given
    for line, cells in rows[: start - bool(head.line)]:
        head.titles.append((line, " ".join(cells)))
        head.unit = unit_in_title(" ".join(cells)) or head.unit
        if count_numbers(cells) and not is_comment(cells):
            remarks.add(line, "skipped as a title")
    if head.line and start < len(rows) and not count_numbers(rows[start][1]):
        words = [cell.strip("()[] ").lower() for cell in rows[start][1]]
        if any(unit_named(word, LENGTHS) for word in words) or not "".join(words).strip("-=_+ "):
            head.headings = _with_unit_row(head.headings, words, delimiter)
            start += 1
    if start == len(rows):
        raise InputError("holds no points: no row has numbers for x, y and z")
    return head, start


def _headings(cells: list[str], delimiter: str) -> list[Heading]:
    if delimiter == SPACES:  # a unit in brackets belongs to the word before it, and a comment mark to none
        cells = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(c.replace(" ", "_") for c in cells))
        cells = cells[1:] if cells[:1] in (["#"], ["//"], ["%"]) else cells
    return [Heading.parse(cell) for cell in cells[:MOST_COLUMNS]]


def _with_unit_row(headings: list[Heading], words: list[str], delimiter: str) -> list[Heading]:
    if delimiter == SPACES and len(words) != len(headings):  # columns without a unit left no cell
        words = [""] * next(at for at, heading in enumerate(headings) if heading.role in POSITION) + words
    known = [word if unit_named(word, LENGTHS) or unit_named(word, ANGLES) else None for word in words]
    return [
        replace(heading, unit=heading.unit or unit)
        for heading, unit in zip(headings, chain(known, [None] * MOST_COLUMNS))
    ]


def _may_hold_remarks(first_column: str) -> bool:
    lowered = first_column.lower()
    return any(sign in lowered for sign in ("#", "//", *_TOTALS))


def _data_rows(rows: Iterator[Row], head: _Head, remarks: LineNotes) -> Iterator[Row]:
    """The rows without comments, repeated headers, and the lines of text that close a report."""
    held: list[Row] = []
    for row in rows:
        line, cells = row
        first = cells[0].strip()
        if first[:1] in ("#", "/") and is_comment(cells):
            if count_numbers(cells) >= 2:
                remarks.add(line, "skipped as a comment")
        elif first.lower().rstrip(":") in _TOTALS:
            remarks.add(line, "skipped as a row of totals")
        elif cells != head.cells:
            if len(cells) - cells.count("") < 3 and not count_numbers(cells):
                held.append(row)
                continue
            if held:
                raise InputError(f"line {held[0][0]}: holds text between the points; remove it, or begin it with '# '")
            yield row
    for line, _ in held:
        remarks.add(line, "skipped as a footer")


def _gather(rows: Iterator[Row]) -> tuple[list[int], list[str]]:
    """The rows' line numbers, and each column as one text with a cell a line."""
    numbers: list[int] = []
    columns: list[list[str]] = []
    while chunk := list(islice(rows, CHUNK)):
        width = max(len(columns), *(len(cells) for _, cells in chunk))
        if width > MOST_COLUMNS:
            raise InputError(f"has {width} columns, more than any list of points")
        columns += [["\n" * (len(numbers) - 1)] if numbers else [] for _ in range(width - len(columns))]
        padded = (cells if len(cells) == width else cells + [""] * (width - len(cells)) for _, cells in chunk)
        for column, cells in zip(columns, zip(*padded)):
            column.append("\n".join(cells))
        numbers += [line for line, _ in chunk]
        check_count(len(numbers))
    if not numbers:
        raise InputError("holds no points: no row has numbers for x, y and z")
    return numbers, ["\n".join(column) for column in columns]


def _layout(head: _Head, columns: list[str], options: Options) -> tuple[Layout, dict[str, str | None]]:
    """The columns' roles, and the units that the file or the option `columns` gives them."""
    named: list[Heading] = []
    if options.columns:
        layout, named = Layout.from_option(options.columns)
        left = [str(at + 1) for at in range(len(named), len(columns)) if columns[at].strip()]
        if left:
            layout = replace(layout, notes=(f"columns not named, and so not used: {', '.join(left)}",))
    elif head.line:
        with naming(f"line {head.line}"):
            layout = Layout.from_headings(head.headings)
    else:
        layout = _without_header(columns)
    units: dict[str, str | None] = dict.fromkeys(POSITION, head.unit)
    for headings in (head.headings, named):
        for role, at in layout.index.items():
            if at < len(headings) and headings[at].unit:
                units[role] = headings[at].unit
    return layout, units


def _without_header(columns: list[str]) -> Layout:
    """The few layouts that the numbers themselves settle. The order of angles is never among them."""
    samples = {at: column.split("\n", 1000)[:1000] for at, column in enumerate(columns) if column.strip()}
    full = [at for at, cells in samples.items() if count_numbers(cells) > len(cells) / 2]
    texts = [at for at, cells in samples.items() if not count_numbers(cells)]
    roles = {3: "xyz", 6: "xyzijk", 7: "-xyzijk"}.get(len(full), "")
    if len(full) > 3 and roles:
        numbers = np.array([[_leniently(cell) for cell in samples[at]] for at in full]).T
        numbers = numbers[~np.isnan(numbers).any(1)]  # a damaged row is refused later, by its line
        counted = len(numbers) > 2 and (np.diff(numbers[:, 0]) == 1).all() and not is_unit(numbers[:, -4:], 1e-3).all()
        if not (len(numbers) and is_unit(numbers[:, -3:], 1e-3).all()) or (len(full) == 7 and not counted):
            roles = ""
    sparse = samples.keys() - {*full, *texts}
    if not roles or len(sparse) > 2 or any(at < full[-1] for at in sparse):
        raise InputError(
            f"no header names the columns x, y and z, and its {len(samples)} columns can be read in more than one way; "
            f"name them in `columns` (--columns): x,y,z, name, segment or skip, and {ORIENTATION_CHOICES}"
        )
    index = {role: at for role, at in zip(roles, full) if role != "-"}
    if texts:
        index["name"] = texts[0]
    by_column = {at: role for role, at in index.items()}
    spelled = ",".join(by_column.get(at, "skip") for at in range(max(samples) + 1))
    return Layout(index, "axis" if "i" in index else None, (f"there is no header: assumed the columns {spelled}",))


def _leniently(cell: str) -> float:
    """Enough to recognise a column by; the reading proper comes later."""
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-")) if is_number(cell) else np.nan
    except ValueError:
        return np.nan
