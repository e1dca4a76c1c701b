"""The limits on the cores' arguments. The specs of the modules check the same ones."""

from blockcoder.model.code import Code
from blockcoder.model.forms import is_reed_solomon
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either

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
