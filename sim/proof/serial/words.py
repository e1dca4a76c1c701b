"""One word of a serial coder as symbols, cut into beats, and the reset that comes before it.

A symbol is a `Value`: a Boolean function of the algebra's variables. A beat is the `serial_width`
bits that move on one clock. A design's revision, from its manifest, says what its modules promise.
"""

from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, constant
from blockcoder.sim.proof.claims import Claim, Counterexample
from blockcoder.sim.proof.machine import Machine, Ports
from blockcoder.sim.proof.netlist import Netlist
from blockcoder.sim.proof.parallel import reset_inputs, trace
from blockcoder.sim.proof.reference import decoding, encoded

# In longer codes the search for XORs that are written as ANDs would cost too much.
LONGEST_SEARCHED_FOR_XORS = 300


class Word(NamedTuple):
    """The beats that go in, and the outputs of each beat that comes out.

    Those outputs are due only if `promised` is 1. An encoder's word has no `syndrome`.
    """

    inputs: list[list[Value]]
    outputs: list[Ports]
    promised: Value
    syndrome: Sequence[Value]


def _beats(design: Design, vector: Sequence[Value], filling: Sequence[Value]) -> list[list[Value]]:
    """A vector's beats, in the order in which they are sent. `filling` completes the last."""
    width = design.options.serial_width
    is_top_bit_first = design.code.bit_order == "msb"
    in_order = [*(reversed(vector) if is_top_bit_first else vector), *filling]
    beats = [in_order[start : start + width] for start in range(0, len(vector), width)]
    return [beat[::-1] for beat in beats] if is_top_bit_first else beats


def any_word(design: Design, algebra: Algebra, decodes: bool) -> Word:
    """A word that stands for every input of the coder. Its variables are new, and side by side."""
    code, width = design.code, design.options.serial_width
    if decodes:
        sent, outputs, cases = decoding(algebra, code, design.options.flags == "fast")
        wanted = outputs["message"]
        flags = {f"out_{flag}": outputs[flag] for flag in ("corrected", "uncorrectable")}
        promised = algebra.any(cases.values())
        syndrome = outputs["syndrome"]
    else:
        sent = algebra.variables(code.k, linear=code.n <= LONGEST_SEARCHED_FOR_XORS)
        wanted = encoded(algebra, code, sent)
        flags = {}
        promised = ONE
        syndrome = []
    inputs = _beats(design, sent, algebra.variables(width))
    leaving: list[Ports] = [
        {"out_data": beat, **flags} for beat in _beats(design, wanted, [ZERO] * width)
    ]
    return Word(inputs, leaving, promised, syndrome)


def handshake(design: Design, data: Sequence[Value], offers: bool, takes: bool) -> Ports:
    """The inputs of a clock without reset."""
    ports = {"in_data": data, "in_valid": [constant(offers)], "out_ready": [constant(takes)]}
    return {**reset_inputs(design, False), **ports}


def reset_claim(design: Design, netlist: Netlist, algebra: Algebra) -> Claim:
    """About the outputs while the reset is held. Revision 1 did not promise to take nothing."""
    machine = Machine(netlist, algebra)
    must_be_zero = []
    if design.revision > 1:
        machine.apply(reset_inputs(design, True))
        must_be_zero += machine.read("in_ready")
    if design.options.reset_is_async:
        machine.apply({**reset_inputs(design, True), "in_valid": [ZERO]})
        must_be_zero += machine.read("out_valid")

    def explain(setting: int) -> Counterexample:
        return Counterexample("in_ready or out_valid is 1 in a reset", trace(machine, setting))

    return Claim("a reset stops the handshake", algebra.any(must_be_zero), explain)
