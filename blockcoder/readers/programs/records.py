"""Data files: JSON and YAML, through their own parsers."""

import json
import re
from collections.abc import Iterator
from typing import Any

from blockcoder.readers.literals.arrays import Array
from blockcoder.readers.programs.program import Definition, Program
from blockcoder.readers.rows.grid import INDEX_TITLE, order_note
from blockcoder.readers.shared.results import quote, refusal_at

_MOST_YAML = 2_000_000


class _Pairs(list[tuple[str, Any]]):
    """A mapping, with any key that is there twice."""


def read_records(text: str) -> Program | None:
    """Each list in the data. None if the text is neither JSON nor YAML with block lists."""
    if text.startswith(("```", "//")):
        text = re.sub(r"(?m)^(?:```|//).*", "", text)
    try:
        data = _json(text) if re.match(r"\s*[\[{]", text) else _yaml(text)
    except (ValueError, RecursionError):
        return None
    definitions: list[Definition] = []
    position = 0
    line = 1
    for name, value in _named("", data):
        if type(value) is not list and name not in ("n", "k"):
            continue
        # Neither parser tells where a value stood, but the keys come in order.
        mark = r"(?m)^[ \t]*[-\[]"
        if name:
            mark = rf"(?m)(?:\"|^[ \t'-]*){re.escape(name)}[\"']?\s*:"
        if place := re.compile(mark).search(text, position):
            line += text.count("\n", position, place.end())
            position = place.end()
        if type(value) is list:
            found = Definition(name, line, None, variable=(len(definitions), name))
            found.value = _array(_records_as_rows(value, found), line)
            definitions.append(found)
        elif isinstance(value, str):
            definitions.append(Definition(name, line, None, value[:200]))
    return Program.of_data(definitions) if definitions else None


def _json(text: str) -> Any:
    """Numbers stay as they are spelled. Comment lines and trailing commas are allowed."""
    if len(text) < _MOST_YAML:
        text = re.sub(r"(?m)^[ \t]*//.*|,(?=\s*[]}])", "", text)
    return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_Pairs)


def _yaml(text: str) -> Any:
    # Aliases and deep nesting can cost without bound, and no matrix needs them.
    is_costly = len(text) > _MOST_YAML or re.search(r"[ \[,]\*\w|(?:[-\[{?] *){40}[^-]", text)
    if is_costly or not re.search(r"(?m)^ *- ", text):
        return None
    import yaml

    def plain(node: Any) -> Any:
        if isinstance(node, yaml.MappingNode):
            return _Pairs((str(key.value), plain(value)) for key, value in node.value)
        return [*map(plain, node.value)] if isinstance(node, yaml.SequenceNode) else node.value

    try:
        root = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError:
        return None
    return plain(root) if root else None


def _named(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Every value in the data, with its key. `{"G": {"rows": …}}` gives its rows the name G."""
    yield name, value
    if isinstance(value, _Pairs):
        for key, inner in value[:1000]:
            is_body = key in ("data", "rows", "matrix", "values") and name and type(inner) is list
            yield from _named(name if is_body else key, inner)
    elif isinstance(value, list) and value and isinstance(value[0], _Pairs):
        for record in value[:1000]:
            if any(_is_filled_list(inner) for _, inner in record):
                yield from _named("", record)


def _is_filled_list(value: Any) -> bool:
    return type(value) is list and bool(value) and type(value[0]) in (list, str)


def _records_as_rows(records: list[Any], found: Definition) -> list[Any]:
    """A list with one record for each row, as a list of lists. Any other list stays as it is."""
    if not records or not all(isinstance(record, _Pairs) for record in records):
        return records
    keys = [key for key, _ in records[0]]
    if any(sorted(key for key, _ in record) != sorted(set(keys)) for record in records):
        found.problem = refusal_at(found.line, "the records differ in their keys. Complete them.")
        return [[value for _, value in record] for record in records]
    rows = [dict(record) for record in records]
    for key in list(keys):
        cells = [str(row[key]) for row in rows]
        if len(keys) > 1 and _names_the_rows(key, cells):
            keys.remove(key)
            found.notes += [f"dropped the field {quote(key)}", *order_note(cells, "rows")]
    if order_note(keys, "columns"):  # the keys of an object have no order of their own
        stems = [re.sub(r"\d", "", key) for key in keys]

        def stem_then_number(key: str) -> tuple[int, int]:
            return stems.index(re.sub(r"\d", "", key)), int(re.sub(r"\D", "", key))

        keys.sort(key=stem_then_number)
        found.notes.append("warning: the columns are taken by their numbers, not in file order")
    if len(keys) == 1:
        return [row[keys[0]] for row in rows]
    return [[row[key] for key in keys] for row in rows]


def _names_the_rows(key: str, cells: list[str]) -> bool:
    """Whether a field holds each row's number or label, and no bit."""
    are_numbers = all(re.fullmatch(r"0|[1-9]\d{0,3}", cell) for cell in cells)
    if INDEX_TITLE.fullmatch(key) and are_numbers and len(set(cells)) == len(cells):
        return True
    return all(re.match(r"(?i)(?!true|false|none|nan)[^\W\d]", cell) for cell in cells)


def _array(values: list[Any], line: int) -> Array:
    if set(map(type, values)) != {str}:
        values = [
            _array(value, line) if type(value) is list else str(value)[:9000] for value in values
        ]
    return Array(values, [line] * len(values))
