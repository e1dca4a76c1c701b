"""A code's equations as text: as a textbook counts, from 1 at the left, or in bits of ports."""

from collections.abc import Iterator
from typing import NamedTuple

from blockcoder.model.algebra.crc import Crc
from blockcoder.model.algebra.gf2 import ones, parity
from blockcoder.model.algebra.polynomial import format_polynomial
from blockcoder.model.code import Code
from blockcoder.model.forms import BinaryCyclic, Interleaved, LongCrc, ReedSolomon, is_reed_solomon
from blockcoder.support.arguments import checked
from blockcoder.support.wording import plural

# A layout writes a longer run of names as its two ends.
LONGEST_SPELLED_RUN = 4


class Notation(NamedTuple):
    """How a language writes a sum, one bit of a vector, and several."""

    plus: str = "^"
    one: str = "1"
    bit: str = "{}[{}]"
    span: str = "{}[{}:{}]"

    def bits(self, port: str, width: int, *ends: int) -> str:
        """One bit of a port of `width` bits, or the range between two bits in either order."""
        if width == 1:
            return port
        high, low = max(ends), min(ends)
        if high == low:
            return self.bit.format(port, low)
        return self.span.format(port, high, low)

    def sum(self, port: str, width: int, mask: int, constant: int) -> str:
        """The sum of the port's bits in `mask`, highest first, and of a constant 0 or 1."""
        terms = [self.bits(port, width, bit) for bit in ones(mask)][::-1]
        if constant:
            terms.append(self.one)
        if not terms:
            return self.one.replace("1", "0")
        return f" {self.plus} ".join(terms)


VERILOG = Notation()
VHDL = Notation("xor", "'1'", "{}({})", "{}({} downto {})")


def _carried_message_bits(code: Code) -> dict[int, int]:
    """For each column that is simply a message bit, which one. Both count from 0 at the left."""
    if code.wiring.reads_message_from_front:
        return {j: j for j in range(code.k)}
    carried: dict[int, int] = {}
    if isinstance(code.form, Interleaved):
        in_one_word = _carried_message_bits(code.component)
        for index in range(code.depth):
            places = code.form.columns(list(in_one_word), index)
            sources = code.form.columns(list(in_one_word.values()), index)
            carried.update(zip(places, sources, strict=True))
        return carried
    columns = code.G.transpose().rows
    for j in code.information_set:
        if columns[j].bit_count() == 1:
            carried[j] = code.k - columns[j].bit_length()
    return carried


def column_names(code: Code) -> list[str]:
    """M1, M2, … for the columns that carry a message bit, and b1, b2, … for the others."""
    carried = _carried_message_bits(code)
    names = []
    check_count = 0
    for j in range(code.n):
        if j in carried:
            names.append(f"M{carried[j] + 1}")
        else:
            check_count += 1
            names.append(f"b{check_count}")
    return names


def _next_name(name: str) -> str:
    """M4 after M3, and b2 after b1."""
    return f"{name[0]}{int(name[1:]) + 1}"


def layout(code: Code) -> str:
    """The column names, with long runs shortened.

    >>> layout(Code.from_generator(["1000011", "0100101", "0010110", "0001111"]))
    '[M1 M2 M3 M4 b1 b2 b3]'
    """
    runs: list[list[str]] = []
    for name in column_names(code):
        if runs and name == _next_name(runs[-1][-1]):
            runs[-1].append(name)
        else:
            runs.append([name])
    parts = []
    for run in runs:
        if len(run) <= LONGEST_SPELLED_RUN:
            parts += run
        else:
            parts.append(f"{run[0]}..{run[-1]}")
    return f"[{' '.join(parts)}]"


@checked
def parity_equations(code: Code, plus: str = "^") -> list[str]:
    """An equation for each column that is not simply a message bit, with `plus` between terms.

    M1, M2, … are the message bits and b1, b2, … the other columns, both from the left. A code that
    has no matrix G, because it is held as its polynomial, is refused.

    >>> parity_equations(Code.from_generator(["1000011", "0100101", "0010110", "0001111"]))
    ['b1 = M2 ^ M3 ^ M4', 'b2 = M1 ^ M3 ^ M4', 'b3 = M1 ^ M2 ^ M4']
    """
    columns = code.G.transpose().rows
    equations = []
    for name, column, offset in zip(column_names(code), columns, code.offset, strict=True):
        if name.startswith("b"):
            terms = [f"M{code.k - bit}" for bit in ones(column)][::-1]
            if offset == "1":
                terms.append("1")
            total = f" {plus} ".join(terms) if terms else "0"
            equations.append(f"{name} = {total}")
        elif offset == "1":
            equations.append(f"{name} is sent inverted")
    return equations


def message_places(code: Code, notation: Notation, message: str, codeword: str) -> list[str]:
    """Which bits of the codeword's vector carry which of the message's, highest first.

    >>> message_places(Code.from_generator(["10011", "01101"]), VERILOG, "m", "c")
    ['c[4:3] carries m[1:0]']
    """
    # Pairs of a codeword bit's number and that of the message bit in it.
    pairs = [
        (code.wiring.bit(column, code.n), code.wiring.bit(message_column, code.k))
        for column, message_column in _carried_message_bits(code).items()
    ]
    runs: list[list[tuple[int, int]]] = []
    for place, source in sorted(pairs, reverse=True):
        if runs and runs[-1][-1] == (place + 1, source + 1):
            runs[-1].append((place, source))
        else:
            runs.append([(place, source)])
    lines = []
    for run in runs:
        places, sources = zip(*run, strict=True)
        carrier = notation.bits(codeword, code.n, places[0], places[-1])
        carried = notation.bits(message, code.k, sources[0], sources[-1])
        lines.append(f"{carrier} carries {carried}")
    return lines


def codeword_sums(code: Code, notation: Notation, message: str, codeword: str) -> Iterator[str]:
    """An equation for each bit of the codeword's vector that is not simply a message bit."""
    wiring = code.wiring
    carried = _carried_message_bits(code)
    for bit in reversed(range(code.n)):
        offset = (wiring.offset >> bit) & 1
        if offset or wiring.bit(bit, code.n) not in carried:
            total = notation.sum(message, code.k, wiring.codeword_masks[bit], offset)
            yield f"{notation.bits(codeword, code.n, bit)} = {total}"


def syndrome_sums(code: Code, notation: Notation, received: str) -> Iterator[str]:
    """An equation for each bit of the syndrome's vector, highest first."""
    for bit in reversed(range(code.r)):
        mask = code.wiring.syndrome_masks[bit]
        total = notation.sum(received, code.n, mask, parity(mask & code.wiring.offset))
        yield f"{notation.bits('syndrome', code.r, bit)} = {total}"


def polynomial_facts(code: Code) -> Iterator[tuple[str, str]]:
    """(title, text) pairs that stand in for the equations of a code held as its polynomial.

    For an interleaved code they say how it is interleaved, and then describe each of its words.
    """
    form = code.component.form
    if code.depth > 1:
        unit = "bit" if code.symbol_bits == 1 else "symbol"
        each = f"{code.depth} of the {code.component.size_text} code"
        yield "words", f"{each}; {unit} j, from 0 at the left, belongs to word j mod {code.depth}"
    if code.crc is not None:
        yield from _crc_facts(code.crc)
    elif isinstance(form, LongCrc):
        yield from _crc_facts(form.crc)
    elif isinstance(form, BinaryCyclic):
        yield "polynomial", f"{form.poly:#x}"
        if form.zeros is not None:
            field = format_polynomial(form.zeros.field.poly)
            yield "roots", f"a^1 to a^{form.zeros.count}, a being a root of {field}"
    elif isinstance(form, ReedSolomon):
        yield from _reed_solomon_facts(form, code.bit_order)
    elif form.symbol_bits > 1:
        yield "symbols", f"{form.symbol_bits} adjacent bits each, from the left"


def _crc_facts(crc: Crc) -> Iterator[tuple[str, str]]:
    yield "polynomial", f"{crc.poly:#x}"
    steps = [f"starts at {crc.start:#x}"]
    if crc.reflect_in:
        steps.append("takes each byte from its lowest bit")
    if crc.reflect_out:
        steps.append("is reflected at the end")
    steps.append(f"has {crc.final_xor:#x} XORed onto it")
    if crc.wire_order:
        steps.append("is sent low byte first")
    yield "register", ", ".join(steps)


def _reed_solomon_facts(form: ReedSolomon, bit_order: str) -> Iterator[tuple[str, str]]:
    zeros = form.zeros
    size = form.symbol_bits
    top = "its lowest on a vector" if bit_order == "lsb" else "its highest on a vector too"
    yield "symbols", f"{size} adjacent bits each; a symbol's top bit is leftmost, and {top}"

    root = "a" if zeros.step == 1 else f"(a^{zeros.step})"
    roots = f"{root}^{zeros.first} to {root}^{zeros.exponents[-1]}"
    yield "roots", f"{roots}, a being a root of {format_polynomial(zeros.field.poly)}"

    usual_basis = tuple(1 << bit for bit in range(size))
    if zeros.basis != usual_basis:
        elements = ", ".join(hex(element) for element in reversed(zeros.basis))
        yield "basis", f"a symbol's bits, top first, stand for {elements}"

    coefficients = " ".join(f"{coefficient:x}" for coefficient in reversed(form.poly))
    yield "polynomial", f"{coefficients} (hex, highest power first)"


def symbol_places(code: Code, notation: Notation = VERILOG) -> Iterator[str]:
    """A line for each symbol: its bits of the codeword's vector, and of the message's."""
    size = code.symbol_bits

    def symbol_at(port: str, column: int, width: int) -> str:
        first = code.wiring.bit(column, width)
        last = code.wiring.bit(column + size - 1, width)
        return notation.bits(port, width, first, last)

    carried = _carried_message_bits(code)

    def role(column: int) -> str:
        sources = [carried[j] for j in range(column, column + size) if j in carried]
        if not sources:
            return "a check symbol"
        if len(sources) < size:
            checks = plural(size - len(sources), "check bit")
            return f"{plural(len(sources), 'message bit')} and {checks}"
        if sources == list(range(sources[0], sources[0] + size)):
            return symbol_at("message", sources[0], code.k)
        return "message bits"

    for number, column in enumerate(range(0, code.n, size), 1):
        yield f"symbol {number}: {symbol_at('codeword', column, code.n)}, {role(column)}"


def summary(code: Code) -> str:
    """A code's size, distance and t, in ASCII.

    >>> summary(Code.from_generator(["1000011", "0100101", "0010110", "0001111"]))
    '(7,4), d = 3, t = 1'
    """
    text = code.size_text
    if is_reed_solomon(code.form):
        text += f" in symbols of {code.symbol_bits} bits"
    elif code.symbol_bits > 1:
        text += f" as {plural(code.n // code.symbol_bits, 'symbol')} of {code.symbol_bits} bits"
    if code.depth > 1:
        text += f", {code.depth} words interleaved"
    if code.d is None:
        text += f", d >= {code.d_at_least} (a proven lower bound)"
    else:
        text += f", d = {code.d}"
    text += f", t = {code.t}"
    if code.burst:
        text += f" and bursts of up to {code.burst} bits"
    if code.patterns:
        text += f" and {plural(len(code.patterns), 'more pattern')}"
    if code.depth > 1:
        text += " in each word"
    return text
