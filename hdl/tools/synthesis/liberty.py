"""Reading a Liberty file as far as is needed to choose a driver and a load, and to add up areas.

A Liberty file describes a library of standard cells, in nested groups. A refusal here is the rest
of a sentence that `read_liberty` starts with the file's name.
"""

import codecs
import gzip
import math
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import printable

# A statement is `key : value`, `key (arguments)`, `key (arguments) {`, `}` or the end of the file.
# A gap is space, semicolons and comments.
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_GAP = r"(?:[\s\\;]++|/\*.*?\*/|//[^\n]*+)*+"
_STATEMENT = re.compile(
    rf"""{_GAP} (?: (?P<close>\}}) | \Z | (?P<key>[\w.\[\]]++) {_GAP}
    (?: : {_GAP} (?P<value>{_STRING}|(?:(?!/[*/])[^;\n}}])*+)
      | \( (?P<arguments>(?:{_STRING}|[^")]++)*+) \) (?P<open>{_GAP}\{{)? ))""",
    re.VERBOSE | re.DOTALL,
)
_PICOFARADS = {"pf": 1.0, "ff": 0.001}
# File, library, cell, pin. Below the pins are only tables, which are most of the file.
_PIN_DEPTH = 4


class Cell(NamedTuple):
    name: str
    area: float
    outputs: frozenset[str]
    holds_state: bool


class Library(NamedTuple):
    """`text` is the file as the tools get it, and `cells` goes by the names in that text.

    When a module is timed, the cell `driver` drives each input, and each output drives `load_pf`.
    """

    name: str
    text: bytes
    cells: Mapping[str, Cell]
    driver: str
    load_pf: float


@dataclass
class _Group:
    """`kind (name) { … }`. `name_span` is where its name stands in the file's text."""

    kind: str
    name: str
    name_span: tuple[int, int]
    values: dict[str, str] = field(default_factory=dict)
    groups: list["_Group"] = field(default_factory=list)

    def all(self, *kinds: str) -> list["_Group"]:
        return [group for group in self.groups if group.kind in kinds]

    def pins(self, direction: str) -> list["_Group"]:
        return [pin for pin in self.all("pin") if pin.values.get("direction") == direction]

    def number(self, key: str, default: str = "0") -> float:
        return _number(self.values.get(key, default), f"the {key} of {self.name}")


def _number(text: str, what: str) -> float:
    """The text as a finite number that is not negative. `what` names it in the refusal."""
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise Refusal(f"gives {text[:40]!r} as {what}")


def _parse(text: str) -> _Group:
    """The file's one `library` group."""
    file = _Group("file", "", (0, 0))
    open_groups = [file]
    place = 0
    while True:
        found = _STATEMENT.match(text, place)
        is_at_end = found is not None and found.lastgroup is None
        if found is None or is_at_end or (found["close"] and len(open_groups) == 1):
            break
        place = found.end()
        words = (found["value"] or found["arguments"] or "").strip().strip('"')
        if found["close"]:
            open_groups.pop()
        elif found["open"]:
            group = _Group(found["key"], words, found.span("arguments"))
            open_groups[-1].groups.append(group)
            open_groups.append(group)
        elif found["key"] == "include_file":
            raise Refusal("includes another file. Put that file's text in its place")
        elif len(open_groups) <= _PIN_DEPTH:
            open_groups[-1].values[found["key"]] = words
    libraries = file.all("library")
    if not libraries:
        raise Refusal(
            "is not a Liberty file: it has no `library (NAME) {`. Give the .lib, not a .db or .lef"
        )
    if not is_at_end:
        unread = text[place:].lstrip("; \t\r\n")
        line = text.count("\n", 0, len(text) - len(unread)) + 1
        raise Refusal(f"is not valid Liberty at line {line}")
    if len(open_groups) > 1:
        raise Refusal(f"ends inside `{open_groups[-1].kind}`, so it may be cut short")
    if len(libraries) > 1:
        raise Refusal(f"holds {len(libraries)} libraries. Give one")
    return libraries[0]


def _repeats_its_input(cell: _Group, *, inverted: bool) -> bool:
    """Whether the cell is a buffer, or with `inverted` an inverter, that may be used."""
    inputs, outputs = cell.pins("input"), cell.pins("output")
    if len(inputs) != 1 or len(outputs) != 1 or cell.values.get("dont_use") == "true":
        return False
    function = re.sub(r"[\s()]", "", outputs[0].values.get("function", ""))
    pin = inputs[0].name
    if inverted:
        return function in (f"!{pin}", f"{pin}'")
    return function == pin


def _driver(cells: Mapping[str, _Group]) -> str:
    """The name of the smallest buffer that has delay tables, the first of equals."""
    buffers = [name for name, cell in cells.items() if _repeats_its_input(cell, inverted=False)]
    has_inverter = any(_repeats_its_input(cell, inverted=True) for cell in cells.values())
    if not buffers or not has_inverter:
        raise Refusal(
            f"has no {'inverter' if buffers else 'buffer'} that may be used, and mapping needs "
            "one. If the cells come in several files, merge those into one"
        )
    timed = [
        name
        for name in buffers
        if any(arc.all("cell_rise") for arc in cells[name].pins("output")[0].all("timing"))
    ]
    if not timed:
        raise Refusal("has no delay tables (`cell_rise`) for its buffers, and mapping needs them")
    return min(timed, key=lambda name: cells[name].number("area"))


def _load_pf(library: _Group, driver: _Group) -> float:
    """The load on each output: that of two inputs of the driver, to one significant digit."""
    scale, _, unit = library.values.get("capacitive_load_unit", "1,pf").partition(",")
    picofarads = _PICOFARADS.get(unit.strip(' "').lower())
    if picofarads is None:
        raise Refusal(f"has the capacitive_load_unit {unit.strip()!r}, which is not pf or ff")
    default = library.values.get("default_input_pin_cap", "0")
    pin = driver.pins("input")[0].number("capacitance", default)
    load = 2 * pin * _number(scale, "its capacitive_load_unit") * picofarads
    return float(f"{load:.1g}")


def _shown(name: str) -> str:
    """A name for the user to read. The file was read as Latin-1, but is most likely UTF-8."""
    return printable(name.encode("latin-1").decode(errors="replace"))


def _library(text: str) -> Library:
    """The library in a file's text, where each cell with an awkward name has got a plain one."""
    library = _parse(text)
    groups: dict[str, _Group] = {}
    # The text for the tools, in pieces, and how much of the file those cover.
    pieces = []
    copied = 0
    for group in library.all("cell"):
        name = group.name
        # Yosys, ABC and Tcl each misread other characters, so such a name reaches none of them.
        if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
            name = f"blockcoder_cell_{len(groups)}"
            pieces += [text[copied : group.name_span[0]], name]
            copied = group.name_span[1]
        groups[name] = group
    cells = {
        name: Cell(
            _shown(group.name),
            group.number("area"),
            frozenset(pin.name for pin in group.pins("output")),
            bool(group.all("ff", "latch")),
        )
        for name, group in groups.items()
    }
    driver = _driver(groups)
    if not cells[driver].area:
        raise Refusal(f"gives no area for {cells[driver].name}")
    renamed = "".join([*pieces, text[copied:]]).encode("latin-1")
    return Library(_shown(library.name), renamed, cells, driver, _load_pf(library, groups[driver]))


def read_liberty(path: Path) -> Library:
    """Read a Liberty file, which may be compressed by gzip. Each refusal names the file."""
    try:
        if path.exists() and not path.is_file():
            raise Refusal("is not a file")
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        return _library(data.decode("latin-1"))
    except Refusal as refusal:
        cause = str(refusal)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        cause = "is a damaged gzip file"
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', error)}"
    raise Refusal(printable(f"The library {path} {cause}."))
