"""A code's equations as text, in the textbook's numbering: everything counts from 1, leftmost."""

from collections.abc import Iterator

from blockcoder.model.algebra.gf2 import ones, parity
from blockcoder.model.algebra.polynomial import format_polynomial
from blockcoder.model.code import Code
from blockcoder.model.forms import BinaryCyclic, ReedSolomon
from blockcoder.model.text.wording import plural


def _sum(prefix: str, mask: int, width: int, constant: int, plus: str) -> str:
    terms = [f"{prefix}{width - bit}" for bit in ones(mask)][::-1] + ["1"] * constant
    return f" {plus} ".join(terms) or "0"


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


def parity_equations(code: Code, plus: str = "^") -> Iterator[str]:
    """An equation for each column that is not simply a message bit."""
    columns = code.G.transpose().rows
    for name, column, offset in zip(column_names(code), columns, code.offset, strict=True):
        if name[0] == "b":
            yield f"{name} = {_sum('M', column, code.k, int(offset), plus)}"
        elif offset == "1":
            yield f"{name} is sent inverted"


def syndrome_equations(code: Code, plus: str = "^") -> Iterator[str]:
    offset = int(code.offset, 2)
    for number, row in enumerate(code.H.rows, 1):
        yield f"S{number} = {_sum('R', row, code.n, parity(row & offset), plus)}"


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


def symbol_places(code: Code) -> Iterator[str]:
    """Which bits of the Verilog vectors make each symbol, top bit first."""
    size = code.symbol_bits

    def bits(port: str, column: int, width: int) -> str:
        top, bottom = (code.wiring.bit(column + i, width) for i in (0, size - 1))
        return f"{port}[{max(top, bottom)}:{min(top, bottom)}]"

    for number, column in enumerate(range(0, code.n, size), 1):
        role = bits("message", column, code.k) if column < code.k else "a check symbol"
        yield f"symbol {number}: {bits('codeword', column, code.n)}, {role}"


def summary(code: Code) -> str:
    """`(7,4), d = 3, t = 1`, in ASCII."""
    distance = f"d = {code.d}" if code.d else f"d >= {code.d_at_least} (a proven lower bound)"
    patterns = f" and {plural(len(code.patterns), 'more pattern')}" if code.patterns else ""
    unit = f" in symbols of {code.symbol_bits} bits" * (code.symbol_bits > 1)
    return f"{code.size_text}{unit}, {distance}, t = {code.t}{patterns}"
