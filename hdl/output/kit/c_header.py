"""The encoder and the decoder as a C99 header: tables made here, and the code that reads them."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from blockcoder.hdl.output.kit.template import fill
from blockcoder.hdl.planning.decoders.subspaces import subspaces
from blockcoder.model.algebra.crc import Crc
from blockcoder.model.algebra.gf2 import all_ones, ones, to_bits
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.channel.bursts import corrected_burst
from blockcoder.model.code import Code
from blockcoder.model.forms import Interleaved, LongCrc, Matrices, generator_of
from blockcoder.model.frames import Frames
from blockcoder.model.text.equations import layout, summary
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.spelling import option

# Past this many errors a code with roots is decoded by its algebra: slower, but with no table.
SMALL_TABLE = 4096
LARGEST_TABLE = 200_000


def _limbs(words: Iterable[int], width: int) -> list[str]:
    """Each word cut into numbers of 32 bits, lowest first, as the C code holds it."""
    shifts = range(0, width, 32)
    return [f"{(word >> shift) & 0xFFFFFFFF:#x}" for word in words for shift in shifts]


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)


def _array(element: str, name: str, values: Iterable[object], size: str = "") -> str:
    body = _wrapped(", ".join(map(str, values)), "    ")
    return f"static const {element} {name}[{size}] = {{\n{body}\n}};\n"


class _Run(NamedTuple):
    """Adjacent bits that are only copied, from the input's bit `source` to the output's `bit`."""

    source: int
    bit: int
    length: int


def _runs_and_sums(masks: Sequence[int]) -> tuple[list[_Run], dict[int, int]]:
    """The output bits that are copies, and the mask of each other one."""
    runs: list[_Run] = []
    sums = {}
    for bit, mask in enumerate(masks):
        if mask.bit_count() != 1:
            sums[bit] = mask
            continue
        source = mask.bit_length() - 1
        last = runs[-1] if runs else None
        if last and source == last.source + last.length and bit == last.bit + last.length:
            runs[-1] = last._replace(length=last.length + 1)
        else:
            runs.append(_Run(source, bit, 1))
    return runs, sums


def _matrix(prefix: str, role: str, masks: Sequence[int], width: int) -> str:
    """A matrix in C. `masks` holds, for each output bit, the input bits that sum to it."""
    runs, sums = _runs_and_sums(masks)
    name = f"{prefix}_{role}_matrix"
    arrays: list[tuple[str, str, Sequence[object]]] = [
        ("uint16_t", f"{name}_runs", [number for run in runs for number in run]),
        ("uint16_t", f"{name}_bits", list(sums)),
        ("uint32_t", f"{name}_masks", _limbs(sums.values(), width)),
    ]
    sizes = [ceil_div(width, 32), ceil_div(len(masks), 32), len(runs), len(sums)]
    fields = [str(size) for size in sizes]
    definitions = ""
    for element, array, values in arrays:
        if values:
            definitions += _array(element, array, values)
            fields.append(array)
        else:
            fields.append("NULL")  # C has no empty arrays.
    body = _wrapped(", ".join(fields), "    ")
    return f"{definitions}static const {prefix}_matrix {name} = {{\n{body}\n}};\n"


def _table_locator(code: Code, name: str) -> str:
    """`undo`, as a search among the correctable errors, which are sorted by their syndromes."""
    if code.correctable_count > LARGEST_TABLE:
        raise Refusal(
            f"The kit's C decoder would need a table of more than {LARGEST_TABLE:,} errors. "
            f"Correct fewer errors with {option('t')}, or leave out {option('kit')}."
        )
    errors = [list(ones(error)) for _, error in sorted(code.syndrome_table())]
    heaviest = max(map(len, errors))
    # Lighter errors are filled up with the bit number n, whose syndrome is zero.
    padded = []
    for bits in errors:
        padded += bits + [code.n] * (heaviest - len(bits))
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


def _symbol_locator(code: Code, name: str) -> str:
    """`undo`, for one symbol of a code that is held as matrices."""
    masks = [mask for symbol in subspaces(code, range(code.r)) for mask in symbol.error_masks]
    return fill(
        "subspaces.h.in",
        name=name,
        NAME=name.upper(),
        columns=_array("uint32_t", f"{name}_columns", _limbs(code.wiring.error_syndromes, code.r)),
        masks=_array("uint32_t", f"{name}_error_masks", _limbs(masks, code.r)),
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


def _roots_to_decode_by(code: Code) -> Zeros | None:
    """The code's roots, if the C decoder is to use their algebra and not a table."""
    has_small_table = code.t < 2 or code.correctable_count <= SMALL_TABLE
    if isinstance(code.form, Matrices) and (has_small_table or code.patterns):
        return None
    zeros = code.form.zeros
    if zeros is None or zeros.count < 2 * code.t:
        return None
    return zeros


def _feedback_symbols(code: Code, feedback: Sequence[int]) -> list[int]:
    """Each row of the LFSR's feedback, cut into symbols, highest first."""
    size = code.symbol_bits
    shifts = range(code.r - size, -1, -size)
    return [(row >> shift) % (1 << size) for row in feedback for shift in shifts]


def _long_crc(crc: Crc, name: str) -> str:
    """`to_codeword`, by the CRC's register."""
    places = [crc.r - crc.register_as_checks(1 << bit).bit_length() for bit in range(crc.r)]
    return fill(
        "crc.h.in",
        name=name,
        NAME=name.upper(),
        reflect_in=crc.reflect_in,
        taps=_array("uint8_t", f"{name}_taps", to_bits(crc.poly, crc.r + 1)[1:]),
        places=_array("uint16_t", f"{name}_places", reversed(places)),
    )


def _interleaved(code: Code, name: str, erasures: bool) -> str:
    """The whole header of one word's code, and the functions that run it on each word."""
    one = f"{name}_component"
    return fill(
        "interleaved.h.in",
        name=name,
        NAME=name.upper(),
        one=one,
        ONE=one.upper(),
        component=c_header(code.component, one, erasures=erasures),
        depth=code.depth,
        corrects=code.correctable_count > 0,
    )


def _parts(code: Code, name: str, erasures: bool) -> Iterator[str]:
    """`to_codeword`, `to_syndrome`, `to_message`, and unless the code only detects, `undo`."""
    part = partial(fill, name=name, NAME=name.upper())
    form = code.form
    if isinstance(form, Interleaved):
        yield _interleaved(code, name, erasures)
        return
    # Listed bursts are looked up like any patterns, unless they are too many.
    burst = code.burst
    if code.patterns and code.correctable_count > LARGEST_TABLE:
        burst = corrected_burst(code)
    zeros = None if burst else _roots_to_decode_by(code)
    if zeros or burst or not isinstance(form, Matrices):
        yield part("symbols.h.in", lsb_first=int(code.bit_order == "lsb"))
    if zeros:
        yield _field(zeros, name)
    if isinstance(form, Matrices):
        wiring = code.wiring
        tables = [
            _matrix(name, "codeword", wiring.codeword_masks, code.k),
            _matrix(name, "syndrome", wiring.syndrome_masks, code.n),
            _matrix(name, "message", wiring.message_masks, code.n),
        ]
        yield part("matrices.h.in", tables="\n".join(tables))
    elif isinstance(form, LongCrc):
        yield part("message_first.h.in")
        yield _long_crc(form.crc, name)
        yield part("remainder.h.in")
    else:
        feedback = _feedback_symbols(code, form.last_rows())
        yield part("message_first.h.in")
        yield part("polynomial.h.in", feedback=_array("uint16_t", f"{name}_feedback", feedback))
        yield part("remainder.h.in" if code.symbol_bits == 1 else "power_sums.h.in")
    if burst:
        taps = _limbs([(generator_of(form) or 0) >> 1], code.r)
        yield part("bursts.h.in", length=burst, taps=_array("uint32_t", f"{name}_burst_taps", taps))
    elif zeros and code.t:
        symbols = [zeros.symbol(1 << bit) or 0 for bit in range(zeros.field.m)]
        yield part("algebra.h.in", symbols=_array("uint16_t", f"{name}_symbols", symbols))
    elif code.symbol_bits > 1 and code.t == 1:
        yield _symbol_locator(code, name)
    elif code.correctable_count:
        yield _table_locator(code, name)


def _crc_tables(crc: Crc, name: str) -> str:
    """What `frame_crc` needs. The final XOR is moved to the register's order of bits."""
    as_checks = [crc.register_as_checks(1 << bit) for bit in range(crc.r)]
    inverted_checks = replace(crc, start=0).offset(0)
    final_xor = sum(1 << bit for bit, check in enumerate(as_checks) if check & inverted_checks)
    registers = {"poly": crc.poly & all_ones(crc.r), "start": crc.start, "final_xor": final_xor}
    tables = [
        _array("uint32_t", f"{name}_crc_{role}", _limbs([value], crc.r))
        for role, value in registers.items()
    ]
    places = [crc.r - check.bit_length() for check in as_checks]
    return "".join(tables) + _array("uint16_t", f"{name}_crc_places", places)


def _frame_functions(code: Code, name: str) -> str:
    """`encode_frame` and `decode_frame`. Those of a CRC read only the frame itself."""
    crc = None
    if code.crc is not None:
        crc = {"tables": _crc_tables(code.crc, name), "reflect_in": code.crc.reflect_in}
    return fill(
        "frames.h.in",
        name=name,
        NAME=name.upper(),
        lsb_first=int(code.bit_order == "lsb"),
        depth=code.depth,
        corrects=code.correctable_count > 0,
        crc=crc,
    )


def _offset(code: Code, name: str) -> str:
    """C fills an array up with zeros, which are most of a long code's offset."""
    offset = code.wiring.offset
    limbs = _limbs([offset], max(offset.bit_length(), 1))
    return _array("uint32_t", f"{name}_offset", limbs, size=f"{name}_n_limbs")


def _further_functions(
    code: Code, name: str, frames: bool, erasures: bool, t_choices: Sequence[int]
) -> str:
    """Those for frames, for erasures and for strengths. Each weaker code has a whole header."""
    part = partial(fill, name=name, NAME=name.upper(), frames=frames, erasures=erasures)
    text = _frame_functions(code, name) if frames else ""
    if erasures:
        text += part("erasures.h.in", depth=code.depth, lsb_first=code.bit_order == "lsb")
    if t_choices:
        weaker = {
            t: c_header(code.with_strength(t), f"{name}_at_t{t}", frames=True, erasures=erasures)
            for t in t_choices
            if t < code.t
        }
        text += part("strengths.h.in", weaker=weaker)
    return text


def c_header(
    code: Code,
    name: str,
    *,
    fast_flags: bool = False,
    frames: bool = False,
    erasures: bool = False,
    t_choices: Sequence[int] = (),
) -> str:
    """The text of NAME.h. `fast_flags` says that the Verilog has them; the C never does."""
    return fill(
        "header.h.in",
        name=name,
        NAME=name.upper(),
        summary=summary(code),
        fingerprint=code.fingerprint,
        layout=textwrap.shorten(layout(code), 86, placeholder=" ...]"),
        bit_order=code.bit_order,
        leftmost="bit 0" if code.bit_order == "lsb" else "the top bit",
        fast_flags=fast_flags,
        promised_errors=code.d_at_least - 1 - code.t,
        n=code.n,
        k=code.k,
        r=code.r,
        t=code.t,
        depth=code.depth,
        symbol_bits=code.symbol_bits,
        offset=_offset(code, name),
        frame_step=Frames(code).message_lengths.start if frames else 0,
        erasures=erasures,
        check_bits={t: code.with_strength(t).r for t in t_choices},
        further_functions=_further_functions(code, name, frames, erasures, t_choices),
        parts="\n".join(_parts(code, name, erasures)),
        corrects=code.correctable_count > 0,
    )
