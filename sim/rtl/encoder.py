"""The code of someone else's encoder: read off its gates, and then proved for every message."""

from collections.abc import Sequence
from random import Random

from blockcoder.model.algebra.gf2 import Matrix, Span, ones, parity, reverse, row_masks
from blockcoder.model.code import BIT_ORDERS, Code
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.claims import FAILED, PROVED, Claim, Counterexample, decide
from blockcoder.sim.proof.exhaustion import changes, evaluate
from blockcoder.sim.proof.netlist import deep_recursion
from blockcoder.sim.rtl.circuit import Circuit, Signal, sole_input
from blockcoder.sim.rtl.request import Rtl
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import Progress, quiet

ROLES = ("message", "codeword", "checks")
SECONDS = 300
MOST_BITS_TRIED = 22


def _output(circuit: Circuit, rtl: Rtl) -> tuple[Signal, str | None]:
    """The output, and its role if that is stated."""
    if {"codeword", "checks"} <= rtl.ports.keys():
        raise Refusal("Name the codeword or the checks with --port, not both.")
    for role in rtl.ports.keys() & ROLES[1:]:
        return circuit.signal(rtl.ports[role], is_input=False), role
    run = circuit.run(Algebra())
    outputs = [port for port in circuit.ports(is_input=False) if not run.is_constant(port)]
    if len(outputs) != 1:
        names = ", ".join(port.text for port in outputs)
        found = f"several outputs: {names}" if outputs else "no output that depends on an input"
        raise Refusal(
            f"{circuit.name} has {found}. Name one with --port codeword=SIGNAL or "
            "--port checks=SIGNAL, and check any --tie."
        )
    return outputs[0], outputs[0].text if outputs[0].text in ROLES[1:] else None


def _proved_sums(circuit: Circuit, message: Signal, output: Signal) -> tuple[Sequence[int], int]:
    """For each output bit the message bits that it sums, and the bits that are inverted."""
    algebra, k = Algebra(), len(message.pins)
    variables, own = algebra.variables(k, linear=True), (1 << k) - 1 << 1
    values = circuit.run(algebra, dict(zip(message.pins, variables, strict=True))).closed(output)
    # Around a random message, so that a fault for one special message is not taken for the rule.
    around = Random(1).getrandbits(k) << 1
    fitted: list[Value] = [
        (flips & own | flips & 1 ^ parity(flips & around), 0)
        for flips in changes(algebra, values, around)
    ]

    def explain(setting: int) -> Counterexample:
        place = next(ones(evaluate(algebra, values, setting) ^ evaluate(algebra, fitted, setting)))
        name, word = circuit.pin_name(output.pins[place]), message.shown((setting & own) >> 1)
        level = evaluate(algebra, [values[place]], setting)
        if any(level != evaluate(algebra, [values[place]], setting & own | x) for x in (0, ~own)):
            return Counterexample(f"{name} is X, or has no driver, for {word}.", [])
        text = (
            f"{name} is not linear. For {word} it is {level}, but the XOR equation that it follows "
            f"for {message.shown(around >> 1)} and each word one bit away gives {level ^ 1}."
        )
        return Counterexample(text, [])

    claim = Claim("linear", algebra.differ(values, fitted), explain)
    (finding,) = decide(algebra, circuit.name, [claim], own * (k <= MOST_BITS_TRIED), SECONDS)
    if finding.verdict == FAILED:
        raise Refusal(f"{circuit.name} is no encoder of a linear code: {finding.detail}")
    if finding.verdict != PROVED:
        raise Refusal(f"{circuit.name} could not be proved linear in {SECONDS} s.")
    offset = sum((mask & 1) << place for place, (mask, _) in enumerate(fitted))
    return [mask >> 1 for mask, _ in fitted], offset


@checked
def load_rtl(
    rtl: Rtl, *, bit_order: str = "lsb", progress: Progress = quiet
) -> tuple[Code, list[str]]:
    """The code of an encoder, and notes on how it was read. The module is proved to be that code.

    Under either bit order, the code's ports hold the same bits as the module's.
    """
    if bit_order not in BIT_ORDERS:
        raise Refusal(f"Bit order {bit_order!r} is neither 'msb' nor 'lsb'.")
    circuit = Circuit(rtl, ROLES, progress)
    with deep_recursion():
        output, role = _output(circuit, rtl)
        is_named = "message" in rtl.ports
        message = (
            circuit.signal(rtl.ports["message"], is_input=True)
            if is_named
            else sole_input(circuit, [output], "message")
        )
        masks, offset = _proved_sums(circuit, message, output)
    k = len(message.pins)
    for place, column in enumerate(row_masks(masks, k)):
        if not column and not (is_named and role == "checks"):
            raise Refusal(
                f"{output.text} does not depend on {circuit.pin_name(message.pins[place])}, so "
                "it is unprotected. Name the bits that count with --port message=SIGNAL; if it is "
                "meant so, name them all, and add --port checks=SIGNAL."
            )
    units = [1 << bit for bit in range(k)]
    notes, is_complete = [], len(Span(masks)) == k
    if role is None:
        role = "codeword" if set(units) <= set(masks) else "checks"
        if role == "checks" and is_complete and len(masks) > k:
            notes.append(
                f"warning: {output.text} does not repeat the message, so it is taken as the check "
                f"bits. If it is the whole codeword, add --port codeword={output.text}."
            )
    if role == "checks":
        masks, offset = [*units, *masks], offset << k
    elif not is_complete:
        raise Refusal(
            f"Two messages give the same {output.text}, so it is no codeword. If it holds only "
            f"the check bits, use --port checks={output.text}."
        )
    n, rows = len(masks), row_masks(masks, k)
    rows = [reverse(row, n) for row in rows] if bit_order == "lsb" else rows[::-1]
    code = Code.from_generator(Matrix(tuple(rows), n)).with_bit_order(bit_order)
    word = output.text if role == "codeword" else f"{{{output.text}, {message.text}}}"
    taken = f"{circuit.name}: the message is {message.text}, and the codeword is {word}"
    proved = f"proved to be this code for all 2^{k} messages"
    return code.with_offset(code.to_text(offset, n)), [taken, proved, *notes]
