"""A block a line: plain text, and the tables of spreadsheets."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

from balpack.core.formats.assembly import gather
from balpack.core.formats.design import Design
from balpack.core.formats.names import PLAIN, Name, first_number, quoted
from balpack.core.formats.rows import from_rows
from balpack.core.formats.source import Source, excerpt, later_half, words_of
from balpack.core.formats.titles import Row, column_stem, count_titles, is_number, mostly_numbers

_SEPARATORS = "\t;,|&"
_QUOTED = re.compile(r'"[^"]*+"')
_ROW_LABEL = re.compile(
    r"""\s*+(?: (?:[^\W\d]++[ #]?)?\d++\s*+[:=](?!.*[:=]) | \d++[.)]\s
        | (?:B|[Bb]lock|[Rr]ow|[Ss]et)[ _]?\d++[ \t,;](?=[\d \t,;]++$) )""",
    re.VERBOSE,
)
_RULE = re.compile(r"[-=_*~+:|\s]{3,}")
_ID_COLUMN = re.compile(
    r"|#|n|b|no\.?|nr|id|index|row|name|(?:block|set)[ _]?(?:id|no\.?|number|#)?"
)
_OWN_HEADER = re.compile(r"point 1(?:[,;\t]point \d+)*[,;\t]*")


def read_lines(source: Source) -> Design:
    numbers, rows, sure = _rows(source)
    if not sure:
        numbers, rows = _several_a_line(source, numbers, rows)
        _refuse_strays(source, numbers, rows)
        if not source.forced and len(rows) > 1 and all(map(_is_compact, rows)):
            source.note("each character is read as a point; --format blocks reads each word as one")
            rows = [row[0] for row in rows]
    return from_rows(source, gather(source, rows, numbers))


def read_numbered(source: Source) -> Design:
    """Each line starts with the block's own number or name."""
    numbers, rows, _ = _rows(source)
    return from_rows(source, gather(source, [row[1:] for row in rows], numbers))


def read_compact(source: Source) -> Design:
    """As in print: `124 235 346`, a word a block and a character a point."""
    numbers, rows, _ = _rows(source)
    words = [" ".join(row).split() for row in rows]
    lines = [number for number, row in zip(numbers, words, strict=True) for _ in row]
    return from_rows(source, gather(source, list(chain(*words)), lines))


class _Blocks(tuple[str, ...]):
    """A line such as `1 2 3; 1 4 5`: its words, and the size of each block."""

    sizes: list[int]


def _rows(source: Source) -> tuple[list[int], list[Row], bool]:
    """The words of each line below the titles, and whether all are declared points."""
    source.require_few_words()
    numbers, texts = source.lines()
    declared = source.declared_points()
    guarded = bool(texts) and _OWN_HEADER.fullmatch(texts[0]) is not None
    keep = [i for i in range(guarded, len(texts)) if not _RULE.fullmatch(texts[i]) or declared]
    numbers, texts = [numbers[i] for i in keep], [texts[i] for i in keep]
    if not texts:
        raise source.error("it holds no blocks")
    if len(texts) == 1 and re.search(r" with \d+ points and \d+ blocks", texts[0]):
        raise source.error("this is only Sage's summary of a design D; print D.blocks()")
    sample = later_half(texts)
    if 2 * sum(bool(_ROW_LABEL.match(text)) for text in sample) > len(sample):
        texts = [
            text[found.end() :] if (found := _ROW_LABEL.match(text)) else text for text in texts
        ]
    if "\\\\" in sample[0] and not declared:  # the rows of a LaTeX table
        texts = [re.sub(r"\\\\.*|\$", "", text) for text in texts]
    separator = _separator(later_half(texts)) or ("," if guarded and declared else None)
    split = _splitter(source, separator, declared, guarded)
    rows = list(map(split, texts))
    if declared and declared.issuperset(chain.from_iterable(rows)):
        return numbers, rows, True
    start = 0 if source.skip is not None or guarded else count_titles(source, rows, numbers, texts)
    if separator and not guarded and source.skip is None:
        start, columns = _point_columns(source, separator, numbers, texts, start)
        if columns:
            parts = cache(lambda cell: _parts(cell, declared, guarded))
            picked = (_cells(text, separator) for text in texts[start:])
            rows[start:] = [
                [word for i in columns if i < len(cells) for word in parts(cells[i])]
                for cells in picked
            ]
    return numbers[start:], rows[start:], False


def _separator(sample: list[str]) -> str | None:
    bare = [_QUOTED.sub("x", text).strip(" " + _SEPARATORS) for text in sample]
    return next((s for s in _SEPARATORS if 2 * sum(s in text for text in bare) > len(bare)), None)


def _splitter(
    source: Source, separator: str | None, declared: set[str], guarded: bool
) -> Callable[[str], Row]:
    parts = cache(lambda cell: _parts(cell, declared, guarded))

    def by_spaces(text: str) -> Row:
        return tuple(map(sys.intern, text.split()))

    def by_words(text: str) -> Row:
        return tuple(chain.from_iterable(map(parts, words_of(text))))

    def by_cells(text: str) -> Row:
        cells = _cells(text, separator or ",")
        if len(cells) == 1 and not guarded:
            return by_words(text)
        words = list(map(parts, cells))
        row = tuple(chain.from_iterable(words))
        if len(row) > len(cells) and min(sizes := [len(w) for w in words if w]) > 1:
            row = _Blocks(row)
            row.sizes = sizes
        return row

    if separator:
        return by_cells
    return by_words if re.search("[,;|&\"'‘“]", source.text) else by_spaces


def _cells(text: str, separator: str) -> list[str]:
    if '"' in text and len(text) < csv.field_size_limit():
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return text.split(separator)


def _parts(cell: str, declared: set[str], guarded: bool) -> tuple[str, ...]:
    """The points in a cell: one, unless it is empty or a list of numbers."""
    cell = cell.strip()
    if guarded and cell[:1] == "'" and cell[1:] in declared:
        return (cell[1:],)
    if cell in declared:
        return (cell,)
    words = words_of(cell)
    if len(words) <= 1 or all(map(is_number, words)):
        return tuple(word.removeprefix("'") or word for word in words)
    return (cell.strip(_SEPARATORS + " ").removeprefix("'"),)


def _point_columns(
    source: Source, separator: str, numbers: list[int], texts: list[str], start: int
) -> tuple[int, list[int]]:
    """Where the blocks start, and the columns of points if the header shows others as well."""
    first = [cell.strip() for cell in _cells(texts[start], separator)]
    indexed = start + 1 < len(texts) and _cells(texts[start + 1], separator)[0].strip()
    if indexed and first == ["", *map(str, range(len(first) - 1))]:  # as pandas writes a header
        source.skipped(numbers[start], texts[start])
        start += 1
    body = [_cells(text, separator) for text in texts[start:][:1000]]
    for text in reversed(texts[:start]):
        header = [cell.strip().lower() for cell in _cells(text, separator)]
        columns = [i for i, cell in enumerate(header) if column_stem(cell)]
        ids = [cells[0].strip() for cells in body]
        if len(columns) < 2 and len(header) > 1 and _ID_COLUMN.fullmatch(header[0]):
            if header[1] in ("point", "element", "member") and len(set(ids)) < len(ids):
                fault = "this table has a row for each point of a block; give a row for each block"
                raise source.error(fault, numbers[start - 1])
            if len(set(ids)) == len(ids) and all(ids):
                columns = list(range(1, max(map(len, body))))
        others = {i for cells in body for i, cell in enumerate(cells) if cell.strip()} - {*columns}
        if len(columns) + (0 in others) > 1 and others and max(others) < len(header):
            listed = ", ".join(f"{i + 1} {excerpt(header[i])}" for i in sorted(others))
            source.note(f"by the header, these columns hold no points and are skipped: {listed}")
            return start, columns
    return start, []


def _several_a_line(
    source: Source, numbers: list[int], rows: list[Row]
) -> tuple[list[int], list[Row]]:
    if _Blocks not in set(map(type, rows)):
        return numbers, rows
    pairs = [(n, block) for n, row in zip(numbers, rows, strict=True) for block in _blocks(row)]
    if len(pairs) > len(rows):
        source.note("some lines are read as several blocks, since they have two kinds of separator")
    return [n for n, _ in pairs], [block for _, block in pairs]


def _blocks(row: Row) -> Iterator[Row]:
    start = 0
    for size in row.sizes if isinstance(row, _Blocks) else [len(row)]:
        yield row[start : start + size]
        start += size


def _refuse_strays(source: Source, numbers: list[int], rows: list[Row]) -> None:
    """One word among numbers is more likely a slip, or a line of text, than a point."""
    if source.forced or not mostly_numbers([*rows[:100], *rows[:100]]):
        return
    if words := {word for word in set(chain.from_iterable(rows)) if not is_number(word)}:
        degrees = Counter(word for word in chain.from_iterable(rows) if word in words)
        for i, (number, row) in enumerate(zip(numbers, rows, strict=True)):
            strays = [word for word in row if degrees[word] == 1]
            if strays and (i > 0 or source.skip is None):
                raise source.error(
                    f"{excerpt(strays[0])} occurs only here, among points that are numbers; if it "
                    "names a point use --format blocks, and if the line is text put # before it",
                    number,
                )


def _is_compact(row: Row) -> bool:
    return len(row) == 1 and row[0].isalnum() and len(set(row[0])) == len(row[0]) > 1


def directives(design: Design) -> Iterator[str]:
    """The comment lines that give the points and the labels."""
    first = first_number(design.names)
    points = map(quoted, design.names) if first is None else [f"{first}..{design.names[-1]}"]
    yield " ".join(["# points:", *points])
    if design.plus is not None:
        yield " ".join(["# plus:", *(quoted(design.names[x]) for x in design.plus)])


def spelled(design: Design, names: Sequence[str], separator: str) -> Iterator[str]:
    """Each block as its points' names, joined."""
    words = map(names.__getitem__, design.entries.tolist())
    return (separator.join(islice(words, size)) for size in design.sizes.tolist())


def write_lines(design: Design) -> str:
    blocks = spelled(design, list(map(quoted, design.names)), " ")
    return "\n".join([*directives(design), *blocks, ""])


def write_csv(design: Design) -> str:
    """A header, a block a row, and then the directives if the rows do not say it all."""
    header = ",".join(f"point {i + 1}" for i in range(design.sizes.max(initial=1)))
    obvious = first_number(design.names) in (0, 1) and len(set(design.entries.tolist())) == design.v
    remarks = io.StringIO()
    if design.plus is not None or not obvious or design.v < 3 or design.sizes.max() < 2:
        csv.writer(remarks, lineterminator="\n").writerows([line] for line in directives(design))
    blocks = spelled(design, list(map(_as_text_cell, design.names)), ",")
    return "\n".join([header, *blocks, remarks.getvalue()])


def _as_text_cell(name: Name) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula, a date or a number."""
    return quoted(name if isinstance(name, int) or PLAIN.fullmatch(name) else f"'{name}")
