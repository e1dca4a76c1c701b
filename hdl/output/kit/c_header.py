"""The encoder and the decoder as a C99 header: tables made here, and the code that reads them."""

import textwrap
from collections.abc import Iterable, Sequence
from functools import partial

from blockcoder.hdl.output.kit.template import fill
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.analysis.structure import BchStructure, bch_structure
from blockcoder.model.code import Code
from blockcoder.model.equations import layout, summary
from blockcoder.model.errors import Refusal
from blockcoder.model.manifest import fingerprint

# Past this many errors a BCH code is decoded by its algebra, which is slower but needs no table.
SMALL_TABLE = 4096
LARGEST_TABLE = 200_000


def _limbs(words: Iterable[int], width: int) -> list[str]:
    shifts = range(0, width, 32)
    return [f"{word >> shift & 0xFFFFFFFF:#x}" for word in words for shift in shifts]


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)


def _array(element: str, name: str, values: Iterable[object]) -> str:
    body = _wrapped(", ".join(map(str, values)), "    ")
    return f"static const {element} {name}[] = {{\n{body}\n}};\n"


def _matrix(prefix: str, role: str, masks: Sequence[int], width: int) -> str:
    """`masks` holds, for each output bit, the bits of a `width`-bit input that sum to it."""
    runs: list[list[int]] = []
    sums = {}
    for bit, mask in enumerate(masks):
        source = mask.bit_length() - 1
        if mask.bit_count() != 1:
            sums[bit] = mask
        elif runs and [source - runs[-1][2], bit - runs[-1][2]] == runs[-1][:2]:
            runs[-1][2] += 1
        else:
            runs.append([source, bit, 1])
    name = f"{prefix}_{role}"
    arrays: list[tuple[str, str, Sequence[object]]] = [
        ("uint16_t", f"{name}_runs", [value for run in runs for value in run]),
        ("uint16_t", f"{name}_bits", list(sums)),
        ("uint32_t", f"{name}_masks", _limbs(sums.values(), width)),
    ]
    sizes = [-(-width // 32), -(-len(masks) // 32), len(runs), len(sums)]
    # C has no empty arrays.
    fields = [*map(str, sizes), *(array if values else "NULL" for _, array, values in arrays)]
    definitions = "".join(_array(*array) for array in arrays if array[2])
    body = _wrapped(", ".join(fields), "    ")
    return f"{definitions}static const {prefix}_matrix {name} = {{\n{body}\n}};\n"


def _table_locator(code: Code, name: str) -> str:
    if code.correctable_count > LARGEST_TABLE:
        raise Refusal(
            f"The kit's C decoder would need a table of more than {LARGEST_TABLE:,} errors. "
            "Correct fewer errors with --t, or leave out --kit."
        )
    errors = [list(ones(error)) for _, error in sorted(code.syndrome_table())]
    heaviest = max(map(len, errors))
    padded = (bit for error in errors for bit in error + [code.n] * (heaviest - len(error)))
    bit_type = "uint8_t" if code.n < 256 else "uint16_t"
    columns = _limbs([*code.wiring.error_syndromes, 0], code.r)
    return fill(
        "table.h.in",
        name=name,
        NAME=name.upper(),
        heaviest=heaviest,
        count=len(errors),
        bit_type=bit_type,
        columns=_array("uint32_t", f"{name}_columns", columns),
        errors=_array(bit_type, f"{name}_errors", padded),
    )


def _bch_locator(code: Code, name: str, structure: BchStructure) -> str:
    locators = (structure.locators[code.wiring.bit(bit, code.n)] for bit in range(code.n))
    return fill(
        "bch.h.in",
        name=name,
        NAME=name.upper(),
        m=structure.field.m,
        poly=f"{structure.field.poly:#x}",
        locators=_array("uint16_t", f"{name}_locators", locators),
    )


def _locator(code: Code, name: str) -> str:
    """The function `undo`, which finds and flips the wrong bits; empty for a detector."""
    if not code.correctable_count:
        return ""
    if code.t > 1 and code.correctable_count > SMALL_TABLE and not code.patterns:
        structure = bch_structure(code.G)
        if structure and structure.t >= code.t:
            return _bch_locator(code, name, structure)
    return _table_locator(code, name)


def _flags_note(code: Code) -> str:
    promise = code.d_at_least - 1 - code.t
    return (
        "\n * The Verilog has fast flags, and this decoder exact ones. They agree on the syndrome "
        f"always,\n * and on the message and the flags for up to {promise} errors.\n *"
    )


def c_header(code: Code, name: str, *, fast_flags: bool = False) -> str:
    wiring, upper = code.wiring, name.upper()
    named = partial(fill, name=name, NAME=upper)
    tables = [
        _array("uint32_t", f"{name}_offset", _limbs([wiring.offset], code.n)),
        _matrix(name, "to_codeword", wiring.codeword_masks, code.k),
        _matrix(name, "to_syndrome", wiring.syndrome_masks, code.n),
        _matrix(name, "to_message", wiring.message_masks, code.n),
    ]
    locator = _locator(code, name)
    attempt = f"{name}_undo(word, syndrome) ? {upper}_CORRECTED : " if locator else ""
    return named(
        "header.h.in",
        summary=summary(code),
        fingerprint=fingerprint(code),
        layout=textwrap.shorten(layout(code), 86, placeholder=" ...]"),
        bit_order=code.bit_order,
        leftmost="bit 0" if code.bit_order == "lsb" else "the top bit",
        flags_note=_flags_note(code) if fast_flags else "",
        n=code.n,
        k=code.k,
        r=code.r,
        t=code.t,
        tables="\n".join(tables),
        locator=locator,
        repair=f"{attempt}{upper}_UNCORRECTABLE",
        integer_declarations=named("integer_declarations.h.in") if code.n <= 64 else "",
        integer_definitions=named("integer_definitions.h.in") if code.n <= 64 else "",
    )
