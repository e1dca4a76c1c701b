"""The encoder and the decoder as a C99 header: tables made here, and the code that reads them."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from blockcoder.hdl.output.kit.template import fill
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.code import Code
from blockcoder.model.forms import Matrices
from blockcoder.model.stored.manifest import fingerprint
from blockcoder.model.text.equations import layout, summary
from blockcoder.support.errors import Refusal

# Past this many errors a code with roots is decoded by its algebra: slower, but with no table.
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
    name = f"{prefix}_{role}_matrix"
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


def _field(zeros: Zeros, name: str) -> str:
    return fill(
        "field.h.in",
        name=name,
        NAME=name.upper(),
        m=zeros.field.m,
        poly=f"{zeros.field.poly:#x}",
        start=zeros.start,
        length=zeros.length,
        first=zeros.first,
        b=zeros.power(1),
        elements=_array("uint16_t", f"{name}_elements", zeros.basis),
    )


def _parts(code: Code, name: str) -> Iterator[str]:
    """`to_codeword`, `to_syndrome`, `to_message`, and unless the code only detects, `undo`."""
    named, form, size = partial(fill, name=name, NAME=name.upper()), code.form, code.symbol_bits
    is_tabled = isinstance(form, Matrices) and (
        code.t < 2 or code.correctable_count <= SMALL_TABLE or bool(code.patterns)
    )
    zeros = None if is_tabled else form.zeros
    zeros = zeros if zeros and zeros.count >= 2 * code.t else None
    if zeros or not isinstance(form, Matrices):
        yield named("symbols.h.in", lsb_first=int(code.bit_order == "lsb"))
    if zeros:
        yield _field(zeros, name)
    if isinstance(form, Matrices):
        wiring = code.wiring
        tables = [
            _matrix(name, "codeword", wiring.codeword_masks, code.k),
            _matrix(name, "syndrome", wiring.syndrome_masks, code.n),
            _matrix(name, "message", wiring.message_masks, code.n),
        ]
        yield named("matrices.h.in", tables="\n".join(tables))
    else:
        shifts = range(code.r - size, -1, -size)
        checks = (row >> shift & (1 << size) - 1 for row in form.feedback for shift in shifts)
        yield named("polynomial.h.in", feedback=_array("uint16_t", f"{name}_feedback", checks))
        yield named("remainder.h.in" if size == 1 else "power_sums.h.in")
    if zeros and code.t:
        symbols = (zeros.symbol(1 << bit) or 0 for bit in range(zeros.field.m))
        yield named("algebra.h.in", symbols=_array("uint16_t", f"{name}_symbols", symbols))
    elif code.correctable_count:
        yield _table_locator(code, name)


def _flags_note(code: Code) -> str:
    promise = code.d_at_least - 1 - code.t
    return (
        "\n * The Verilog has fast flags, and this decoder exact ones. They agree on the syndrome "
        f"always,\n * and on the message and the flags for up to {promise} errors.\n *"
    )


def c_header(code: Code, name: str, *, fast_flags: bool = False) -> str:
    wiring, upper = code.wiring, name.upper()
    named = partial(fill, name=name, NAME=upper)
    attempt = f"{name}_undo(word, syndrome) ? {upper}_CORRECTED : " * bool(code.correctable_count)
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
        symbol_bits=code.symbol_bits,
        offset=_array("uint32_t", f"{name}_offset", _limbs([wiring.offset], code.n)),
        parts="\n".join(_parts(code, name)),
        repair=f"{attempt}{upper}_UNCORRECTABLE",
        integer_declarations=named("integer_declarations.h.in") if code.n <= 64 else "",
        integer_definitions=named("integer_definitions.h.in") if code.n <= 64 else "",
    )
