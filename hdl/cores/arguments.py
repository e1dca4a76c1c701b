"""The limits on the cores' arguments. The specs of the modules check the same ones."""

from collections.abc import Sequence

from blockcoder.model.code import Code
from blockcoder.model.forms import is_reed_solomon
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.model.strengths import first_roots
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option

FLAGS = ("exact", "fast")
DEEPEST_MEMORY = 1 << 20
LONGEST_READ_LATENCY = 16


def check_width(width: int) -> None:
    if not 1 <= width <= MAX_LENGTH:
        raise Refusal(f"A serial coder takes from 1 to {MAX_LENGTH} bits a clock, not {width}.")


def beat_width(code: Code, width: int) -> int:
    """The bits that move on one clock. The least, 1, stands for one symbol."""
    check_width(width)
    if width > 1 and width % code.symbol_bits:
        coder = "A Reed-Solomon coder" if is_reed_solomon(code.form) else "This code's coder"
        raise Refusal(
            f"{coder} moves whole symbols of {code.symbol_bits} bits, so it cannot "
            f"move {width} bits a clock. Use a multiple of {code.symbol_bits}."
        )
    return max(width, code.symbol_bits)


def check_erasures(code: Code) -> None:
    if not is_reed_solomon(code.component.form):
        raise Refusal(f"{option('erasures')} needs a Reed-Solomon code, and this is none.")
    if code.t == 0:
        raise Refusal(
            f"{option('erasures')} needs a decoder that corrects, but t = 0 only detects errors. "
            f"Use two check symbols or more, and a {option('t')} of at least 1."
        )


def sorted_t_choices(t_choices: Sequence[int], has_frames: bool) -> tuple[int, ...]:
    """Each strength once, the least first."""
    choices = tuple(sorted(set(t_choices)))
    name = option("t_choices")
    if choices and not has_frames:
        raise Refusal(f"{name} chooses a t for each frame, so it needs {option('frames')}.")
    if choices and choices[0] < 1:
        raise Refusal(f"Each t of {name} is at least 1, so not {choices[0]}.")
    if len(choices) == 1:
        raise Refusal(f"{name} needs two strengths or more. For one, leave it out.")
    return choices


def check_t_choices(code: Code, choices: Sequence[int]) -> None:
    name = option("t_choices")
    if max(choices) != code.t:
        raise Refusal(
            f"The greatest of {name} must be the code's own t, which is {code.t}, and not "
            f"{max(choices)}. Ask for the code of the greatest strength."
        )
    if code.crc is not None or code.patterns:
        raise Refusal(f"{name} does not go with a CRC, or with bursts or other error patterns.")
    try:
        code.with_strength(min(choices))
        strongest = first_roots(code.component.form, code.t)
    except Refusal as refusal:
        raise Refusal(f"{name} does not go with this code. {refusal}") from None
    zeros = code.component.form.zeros
    assert zeros is not None
    if code.symbol_bits > 1:
        roots_take = strongest.n - strongest.k
    else:
        roots_take = zeros.field.bch_polynomial(code.t).bit_length() - 1
    if code.component.r != roots_take:
        raise Refusal(
            f"{name} needs a code whose checks are just those of its 2t roots. This one has more, "
            f"as with {option('extended')}, an odd number of check symbols or a lowered "
            f"{option('t')}."
        )


def check_depth(what: str, depth: int) -> None:
    if not 2 <= depth <= DEEPEST_MEMORY:
        raise Refusal(f"A {what} holds from 2 to {DEEPEST_MEMORY} words, not {depth}.")


def check_array(ports: int, read_latency: int, is_external: bool) -> None:
    if ports not in (1, 2):
        raise Refusal(f"The RAM's array has 1 port or 2, not {ports}.")
    if not 1 <= read_latency <= LONGEST_READ_LATENCY:
        raise Refusal(
            f"An array's read latency is from 1 to {LONGEST_READ_LATENCY}, not {read_latency}."
        )
    if read_latency > 1 and not is_external:
        advice = either(command="Add --ram-external.", python="Make the array external.")
        raise Refusal(f"Only an outside array has a longer read latency. {advice}")


def check_ram(depth: int, scrub_every: int, counter_width: int = 1) -> None:
    check_depth("RAM", depth)
    if not 0 <= scrub_every <= 1 << 32:
        raise Refusal(f"The scrubber waits up to 2^32 clocks (0 for none), not {scrub_every}.")
    if counter_width < 1:
        raise Refusal(f"An error counter has at least 1 bit, not {counter_width}.")
