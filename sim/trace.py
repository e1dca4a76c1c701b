"""One message through the real serial coder, clock by clock.

The textbook coder shifts the whole message into a register, sums it in XOR trees, and then shifts
the codeword out. A bench is a generator that yields each clock's inputs and is sent its outputs. A
`Frame` lists the values of the ports for each beat that goes in, and for each that must come out.
"""

from random import Random
from typing import NamedTuple

from blockcoder.hdl.kinds import serial
from blockcoder.hdl.options import Options
from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.code import Code
from blockcoder.sim.benches.handshake import Frame
from blockcoder.sim.benches.protocol import Bench, Inputs, Outputs, Setting, expect
from blockcoder.sim.benches.serial import serial_frame
from blockcoder.sim.runners.amaranth_runner import run_bench
from blockcoder.support.arguments import Bits, checked
from blockcoder.support.errors import Refusal

LONGEST = 128


class Clock(NamedTuple):
    """The values just before a rising edge, as bit strings. Registers shift to the left.

    `entering` and `leaving` are empty where no bit moves. `parity_register` is the codeword
    register in a code that does not start with its message.
    """

    entering: str
    message_register: str
    parity_trees: str
    parity_register: str
    leaving: str


def _one_word(frame: Frame) -> Bench:
    """A bench that resets the coder and sends it one word, with no stall."""
    entering = list(frame.inputs)
    leaving = list(frame.outputs)
    idle: Inputs = {"in_data": 0, "in_valid": 0, "out_ready": 1}
    yield {"rst": 1, **idle}
    while leaving:
        offer = {**entering[0], "in_valid": 1} if entering else {}
        outputs = yield {"rst": 0, **idle, **offer}
        if entering and outputs["in_ready"]:
            entering.pop(0)
        if outputs["out_valid"]:
            expect(outputs, leaving.pop(0), frame.description)
    yield idle
    return 1


def recorded(code: Code, options: Options, message: int) -> list[dict[str, int]]:
    """The ports and the named parts on each clock, from the reset to one after the codeword."""
    sent = code.to_text(message, code.k)
    wanted = code.to_text(code.encode(message), code.n)
    frame = serial_frame(Setting(code, options, Random(1)), sent, wanted, {})
    block = serial.ENCODER.build(code, options)
    clocks: list[dict[str, int]] = []

    def watch(inputs: Inputs, outputs: Outputs) -> None:
        clocks.append({name: int(value) for name, value in {**inputs, **outputs}.items()})

    run_bench(block, options, _one_word(frame), watch)
    return clocks


def _table_row(code: Code, values: dict[str, int]) -> Clock:
    """One of `recorded`'s clocks, as a row of the trace."""
    if "parity_register" in values:
        register, width = values["parity_register"], code.r
    else:
        register, width = values["codeword_register"], code.n
    enters = values["in_valid"] and values["in_ready"]
    return Clock(
        entering=str(values["in_data"]) if enters else "",
        message_register=to_bits(values["message_register"], code.k),
        parity_trees=to_bits(values["parity_trees"], width),
        parity_register=to_bits(register, width),
        leaving=str(values["out_data"]) if values["out_valid"] else "",
    )


@checked
def trace(code: Code, message: Bits) -> list[Clock]:
    """Each clock of the textbook coder, from a simulation of it.

    >>> "".join(clock.leaving for clock in trace(Code.from_generator(["101", "011"]), 0b10))
    '101'
    """
    if code.symbol_bits > 1:
        raise Refusal("The textbook coder moves single bits, and this code has wider symbols.")
    if code.n > LONGEST:
        raise Refusal(
            f"A trace of {code.n} bits is too large to print; the limit is n = {LONGEST}. "
            "`blockcoder verify --waves` records a waveform of any size."
        )
    # The first clock is the reset, and the last one comes after the codeword.
    return [_table_row(code, values) for values in recorded(code, Options(), message)[1:-1]]
