"""A code in words, for `info` and the datasheet."""

from collections.abc import Iterator

from blockcoder.hdl.planning.decoders.choice import choose_method, why_no_parallel_decoder
from blockcoder.hdl.planning.sequential.shape import obstacle
from blockcoder.model.algebra.gf2 import ones
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.channel.reliability import MOST_EXACT_CHECK_BITS, outcomes
from blockcoder.model.code import Code
from blockcoder.model.families.hsiao import hsiao
from blockcoder.model.stored.manifest import fingerprint
from blockcoder.model.text.equations import column_names, layout, polynomial_facts
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import printable
from blockcoder.support.wording import large_number, plural

WIDEST_LINE, GLIMPSED_END = 200, 44


def _promise(code: Code) -> str:
    corrected = [_up_to(code, code.t)] * (code.t > 0)
    if code.patterns:
        corrected.append(plural(len(code.patterns), "listed pattern"))
    noticed = 0 if code.patterns else code.d_at_least - 1 - code.t
    promises = [f"corrects {' and '.join(corrected)}"] * bool(corrected)
    promises += [f"detects {_up_to(code, noticed)}"] * (noticed > code.t)
    return ", ".join(promises) or "some single errors go unnoticed"


def _up_to(code: Code, errors: int) -> str:
    return "up to " * (errors > 1) + plural(
        errors, "error" if code.symbol_bits == 1 else "wrong symbol"
    )


def _hamming_bound(code: Code) -> str:
    volume = large_number(sphere_volume(code.n, code.max_t, code.symbol_bits))
    return (
        f"2^{code.r} syndromes {'=' if code.is_perfect else '>'} {volume} "
        f"(the error patterns of weight 0{f' to {code.max_t}' * (code.max_t > 0)})"
    )


def _decoder(code: Code) -> str:
    if not (cause := why_no_parallel_decoder(code)):
        return choose_method(code).name
    return f"none: {cause}" if obstacle(code, code.t) else "sequential"


def _triple_errors(code: Code) -> str:
    ours = f"{outcomes(code, [3])[0].miscorrected:.1%} are miscorrected"
    try:
        classic = hsiao(code.k, code.r)
    except Refusal:
        return ours
    return f"{ours}; in the Hsiao code of this size, {outcomes(classic, [3])[0].miscorrected:.1%}"


def facts(code: Code) -> Iterator[tuple[str, str]]:
    size = code.symbol_bits
    if code.label:
        yield "code", printable(" ".join(code.label.split()))
    for title, bits in (("n", code.n), ("k", code.k)):
        yield title, str(bits) if size == 1 else f"{bits // size} symbols ({bits} bits)"
    yield "d", str(code.d or f"at least {code.d_at_least} (a proven lower bound)")
    yield "t", f"{code.t} ({_promise(code)})"
    yield "rate", f"{code.rate:.4f}"
    yield "Hamming bound", _hamming_bound(code)
    yield "perfect", "yes" if code.is_perfect else "no"
    if (
        size == 1
        and code.d == 4
        and code.t == 1
        and not code.patterns
        and code.r <= MOST_EXACT_CHECK_BITS
    ):
        yield "triple errors", _triple_errors(code)
    yield from polynomial_facts(code)
    yield "codeword", layout(code)
    yield "bit order", code.bit_order
    if "1" in code.offset:
        yield "offset", code.offset
    yield "decoder", _decoder(code)
    yield "fingerprint", fingerprint(code)


def symbol_errors(code: Code, error: int) -> str:
    """The symbols that an error touches, counted from 1 at the left, and what it adds to each."""
    text, size = code.to_text(error, code.n), code.symbol_bits
    values = (int(text[start : start + size], 2) for start in range(0, code.n, size))
    return ", ".join(f"symbol {i} by {value:#x}" for i, value in enumerate(values, 1) if value)


def syndrome_rows(code: Code) -> Iterator[str]:
    names = column_names(code)
    yield f"{'0' * code.r}  no error"
    for syndrome, error in code.syndrome_table():
        columns = sorted(code.wiring.bit(bit, code.n) for bit in ones(error))
        places = ", ".join(f"bit {j + 1} ({names[j]})" for j in columns)
        if code.symbol_bits > 1:
            places = symbol_errors(code, error)
        yield f"{code.to_text(syndrome, code.r)}  {places}"


def shortened(line: str) -> str:
    """A long line without its middle, cut between terms where it has any."""
    if len(line) <= WIDEST_LINE:
        return line
    head, tail = line[:GLIMPSED_END], line[-GLIMPSED_END:]
    if " " in head:
        head, tail = head.rpartition(" ")[0], tail.partition(" ")[2]
    return f"{head} ... {tail}"
