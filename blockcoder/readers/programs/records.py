"""Data files: JSON, YAML, and a bare list of integers."""

import json
import re
from collections.abc import Iterator
from typing import Any

from blockcoder.readers.programs.values import Definition, Items
from blockcoder.readers.rows.grid import INDEX_TITLE, order_note
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import Request, check_shape, quote, refusal_at

_MOST_YAML = 2_000_000
_HEX = re.compile(r"(?i)(?:0x|\d*'h)?[\da-f][\da-f_]*(?:h|u?l{0,2})")


class _Pairs(list[tuple[str, Any]]):
    """A mapping, with any key that is there twice."""


def read_records(text: str) -> list[Definition]:
    """Each list in the data. Nothing, if the text is neither JSON nor YAML with block lists."""
    if text.startswith(("```", "//")):
        text = re.sub(r"(?m)^(?:```|//).*", "", text)
    try:
        data = _json(text) if re.match(r"\s*[\[{]", text) else _yaml(text)
    except (ValueError, RecursionError):
        return []
    found: list[Definition] = []
    position, line = 0, 1
    for name, value in _named("", data):
        if type(value) is not list and name not in ("n", "k"):
            continue
        # Neither parser tells where a value stood, but the keys come in order.
        mark = rf"(?m)(?:\"|^[ \t'-]*){re.escape(name)}[\"']?\s*:" if name else r"(?m)^[ \t]*[-\[]"
        if place := re.compile(mark).search(text, position):
            line += text.count("\n", position, place.end())
            position = place.end()
        if type(value) is list:
            found.append(Definition(name, line, None, key=(len(found), name)))
            found[-1].value = _items(_unpacked(value, found[-1]), line)
        elif isinstance(value, str):
            found.append(Definition(name, line, None, f"{name} = {value[:200]}"))
    return found


def _json(text: str) -> Any:
    text = re.sub(r"(?m)^[ \t]*//.*|,(?=\s*[]}])", "", text) if len(text) < _MOST_YAML else text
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
    return root and plain(root)


def _named(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    yield name, value
    if isinstance(value, _Pairs):
        for key, inner in value[:1000]:
            is_body = key in ("data", "rows", "matrix", "values") and name and type(inner) is list
            yield from _named(name if is_body else key, inner)
    elif isinstance(value, list) and value and isinstance(value[0], _Pairs):
        for record in value[:1000]:
            if any(type(v) is list and v and type(v[0]) in (list, str) for _, v in record):
                yield from _named("", record)


def _unpacked(records: list[Any], found: Definition) -> list[Any]:
    """Records, one for each row, as lists."""
    if not records or not all(isinstance(record, _Pairs) for record in records):
        return records
    rows = [dict(record) for record in records]
    keys = [key for key, _ in records[0]]
    if any(
        len(record) != len(keys) or {*row} != {*keys}
        for record, row in zip(records, rows, strict=True)
    ):
        found.problem = refusal_at(found.line, "the records differ in their keys. Complete them.")
        return [[value for _, value in record] for record in records]
    for key in list(keys):
        cells = [str(row[key]) for row in rows]
        is_index = INDEX_TITLE.fullmatch(key) and len(set(cells)) == len(rows)
        is_index = is_index and all(re.fullmatch(r"0|[1-9]\d{0,3}", cell) for cell in cells)
        is_label = all(re.match(r"(?i)(?!true|false|none|nan)[^\W\d]", cell) for cell in cells)
        if len(keys) > 1 and (is_index or is_label):
            keys.remove(key)
            found.notes += [f"dropped the field {quote(key)}", *order_note(cells, "rows")]
    if order_note(keys, "columns"):  # the keys of an object have no order of their own
        stems = [re.sub(r"\d", "", key) for key in keys]
        keys.sort(
            key=lambda key: (stems.index(re.sub(r"\d", "", key)), int(re.sub(r"\D", "", key)))
        )
        found.notes.append("warning: the columns are taken by their numbers, not in file order")
    return [row[keys[0]] if len(keys) == 1 else [row[key] for key in keys] for row in rows]


def _items(values: list[Any], line: int) -> Items:
    items: list[Any] = values
    if set(map(type, values)) != {str}:
        items = [_items(v, line) if type(v) is list else str(v)[:9000] for v in values]
    return Items(items, [line] * len(items))


def read_integers(text: str, request: Request) -> list[Definition]:
    """Rows that are one integer each, under at most a title. Nothing, for any other text."""
    if len(text) > _MOST_YAML * 3 or not (request.n or re.search("0[xX]", text)):
        return []
    rows, labels, counts = Items(), [], set()
    for number, line in enumerate(text.split("\n"), 1):
        *label, rest = re.split("[=:]", line)
        words = re.findall(r"[^\s,;\"\[\](){}]+", rest)
        is_title = label and len(words) == 1 and not re.search(r"\d|^\W*[GHP]\W*$", label[0])
        if words and all(map(_HEX.fullmatch, words)) and not is_title:
            rows.add(words, number)
            labels += label[:1]
            counts.add(len(words))
        elif words and rows:
            return []
    words = rows.words
    prefixed = [word for word in words if re.match(r"(?i)0x|\d*'h|.*h$", word)]
    bits = sum(bool(re.fullmatch(r"[01]|(?:0b)?[01_]{4,}", word)) for word in words)
    is_table = not prefixed and len(set(rows.lines)) > 1 and counts != {1}
    if (
        len(words) < 2
        or 2 * bits >= len(words)
        or is_table
        or 0 < len(prefixed) < len(words) - bits
    ):
        return []
    check_shape(len(words), 1)
    if not any(re.search("[a-fA-F]", word) for word in words) and not prefixed:
        if padded := [word for word in words if re.match(r"0\d", word)]:
            cause = f"{quote(padded[0])} may be decimal, octal or hexadecimal. Write 0x or 0o."
            raise refusal_at(rows.lines[0], cause)
    else:
        rows[:] = [w if re.match(r"(?i)0x|\d*'h", w) else f"0x{w.rstrip('hH')}" for w in words]
    if any(integer(word) is None for word in rows.words):
        return []
    name = re.findall(r"\w+", labels[0])[-1:] if len(labels) == 1 else []
    return [Definition("".join(name), rows.lines[0], rows, notes=order_note(labels, "rows"))]
