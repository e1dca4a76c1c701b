"""A code's equations as text: as a textbook counts, from 1 at the left, or in bits of ports."""

from collections.abc import Iterator
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import ones, parity
from blockcoder.model.algebra.polynomial import format_polynomial
from blockcoder.model.code import Code
from blockcoder.model.forms import BinaryCyclic, ReedSolomon
from blockcoder.support.arguments import checked
from blockcoder.support.wording import plural


class Notation(NamedTuple):
    """How a language writes a sum, one bit of a vector, and several."""

    plus: str = "^"
    one: str = "1"
    bit: str = "{}[{}]"
    span: str = "{}[{}:{}]"

    def bits(self, port: str, width: int, *ends: int) -> str:
        if width == 1:
            return port
        high, low = max(ends), min(ends)
        return self.bit.format(port, low) if high == low else self.span.format(port, high, low)

    def sum(self, port: str, width: int, mask: int, constant: int) -> str:
        terms = [self.bits(port, width, bit) for bit in ones(mask)][::-1] + [self.one] * constant
        return f" {self.plus} ".join(terms) or self.one.replace("1", "0")


VERILOG = Notation()
VHDL = Notation("xor", "'1'", "{}({})", "{}({} downto {})")


def column_names(code: Code) -> list[str]:
    """M1, M2, … for the columns that carry a message bit, and b1, b2, … for the others."""
    if code.is_systematic and code.information_set[-1] == code.k - 1:
        return [f"M{i + 1}" for i in range(code.k)] + [f"b{i + 1}" for i in range(code.r)]
    columns, carrying = code.G.transpose().rows, set(code.information_set)
    names, checks = [], 0
    for j, column in enumerate(columns):
        if j in carrying and column.bit_count() == 1:
            names.append(f"M{code.k - column.bit_length() + 1}")
        else:
            checks += 1
            names.append(f"b{checks}")
    return names


def layout(code: Code) -> str:
    """The column names, with long runs shortened.

    >>> layout(Code.from_generator(["1000011", "0100101", "0010110", "0001111"]))
    '[M1 M2 M3 M4 b1 b2 b3]'
    """
    runs: list[list[str]] = []
    for name in column_names(code):
        last = runs[-1][-1] if runs else "-0"
        if name == f"{last[0]}{int(last[1:]) + 1}":
            runs[-1].append(name)
        else:
            runs.append([name])
    shortened = (run if len(run) <= 4 else [f"{run[0]}..{run[-1]}"] for run in runs)
    return "[" + " ".join(name for run in shortened for name in run) + "]"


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
    bit, runs = code.wiring.bit, list[list[tuple[int, int]]]()
    names = enumerate(column_names(code))
    pairs = (
        (bit(j, code.n), bit(int(name[1:]) - 1, code.k)) for j, name in names if name[0] == "M"
    )
    for place, source in sorted(pairs, reverse=True):
        if runs and runs[-1][-1] == (place + 1, source + 1):
            runs[-1].append((place, source))
        else:
            runs.append([(place, source)])
    return [
        f"{notation.bits(codeword, code.n, run[0][0], run[-1][0])} carries "
        + notation.bits(message, code.k, run[0][1], run[-1][1])
        for run in runs
    ]


def codeword_sums(code: Code, notation: Notation, message: str, codeword: str) -> Iterator[str]:
    """An equation for each bit of the codeword's vector that is not simply a message bit."""
    wiring, names = code.wiring, column_names(code)
    for bit in reversed(range(code.n)):
        offset = wiring.offset >> bit & 1
        if offset or names[wiring.bit(bit, code.n)][0] == "b":
            total = notation.sum(message, code.k, wiring.codeword_masks[bit], offset)
            yield f"{notation.bits(codeword, code.n, bit)} = {total}"


def syndrome_sums(code: Code, notation: Notation, received: str) -> Iterator[str]:
    for bit in reversed(range(code.r)):
        mask = code.wiring.syndrome_masks[bit]
        total = notation.sum(received, code.n, mask, parity(mask & code.wiring.offset))
        yield f"{notation.bits('syndrome', code.r, bit)} = {total}"


def polynomial_facts(code: Code) -> Iterator[tuple[str, str]]:
    """What stands in for the equations of a code that is held as its polynomial."""
    form = code.form
    if isinstance(form, BinaryCyclic):
        yield "polynomial", f"{form.poly:#x}"
        if zeros := form.zeros:
            yield (
                "roots",
                f"a^1 to a^{zeros.count}, a being a root of {format_polynomial(zeros.field.poly)}",
            )
    elif isinstance(form, ReedSolomon):
        zeros, size = form.zeros, form.symbol_bits
        root = "a" if zeros.step == 1 else f"(a^{zeros.step})"
        field = format_polynomial(zeros.field.poly)
        top = "its lowest on a vector" if code.bit_order == "lsb" else "its highest on a vector too"
        yield "symbols", f"{size} adjacent bits each; a symbol's top bit is leftmost, and {top}"
        yield (
            "roots",
            f"{root}^{zeros.first} to {root}^{zeros.exponents[-1]}, a being a root of {field}",
        )
        if zeros.basis != tuple(1 << bit for bit in range(size)):
            yield (
                "basis",
                f"a symbol's bits, top first, stand for {', '.join(map(hex, zeros.basis[::-1]))}",
            )
        yield (
            "polynomial",
            " ".join(f"{c:x}" for c in form.poly[::-1]) + " (hex, highest power first)",
        )


def symbol_places(code: Code, notation: Notation = VERILOG) -> Iterator[str]:
    """Which bits of the vectors make each symbol, top bit first."""
    size = code.symbol_bits

    def bits(port: str, column: int, width: int) -> str:
        top, bottom = (code.wiring.bit(column + i, width) for i in (0, size - 1))
        return notation.bits(port, width, top, bottom)

    for number, column in enumerate(range(0, code.n, size), 1):
        role = bits("message", column, code.k) if column < code.k else "a check symbol"
        yield f"symbol {number}: {bits('codeword', column, code.n)}, {role}"


def summary(code: Code) -> str:
    """`(7,4), d = 3, t = 1`, in ASCII."""
    distance = f"d = {code.d}" if code.d else f"d >= {code.d_at_least} (a proven lower bound)"
    patterns = f" and {plural(len(code.patterns), 'more pattern')}" if code.patterns else ""
    unit = f" in symbols of {code.symbol_bits} bits" * (code.symbol_bits > 1)
    return f"{code.size_text}{unit}, {distance}, t = {code.t}{patterns}"
