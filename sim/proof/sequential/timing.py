"""The rate of a decoder and the latency of its first word, against those of its header."""

from collections.abc import Iterator
from itertools import count as count_from

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra
from blockcoder.sim.proof.induction.bits import number
from blockcoder.sim.proof.machine import Machine
from blockcoder.sim.proof.parallel import reset_inputs
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation
from blockcoder.sim.proof.sequential.state import State, flip_flops_behind, with_only
from blockcoder.sim.proof.sequential.whole import as_number

# The control is run for a few words, one clock at a time.
LONGEST_PERIOD = 5000


def is_timed(shape: Shape) -> bool:
    return shape.period <= LONGEST_PERIOD


def rate_and_latency(decoder: Decoder) -> Iterator[Equation]:
    """Runs the control with no stall, until it is in a state that it was in before."""
    shape = decoder.shape
    netlist = decoder.netlist
    handshake = [*netlist.ports["in_ready"], *netlist.ports["out_valid"]]
    control = with_only(netlist, flip_flops_behind(netlist, handshake, ()))
    machine = Machine(control, Algebra())
    state = State(decoder, machine)
    machine.apply(reset_inputs(decoder.design, True))
    machine.clock()
    # The induction has shown that a register without a reset may start with any value. Take 0.
    machine.state = {net: ONE if value == ONE else ZERO for net, value in machine.state.items()}

    entering = []
    leaving = []
    first_seen: dict[int, int] = {}
    for clock in count_from():
        machine.apply(
            {**reset_inputs(decoder.design, False), "in_valid": [ONE], "out_ready": [ONE]}
        )
        cycle_start = first_seen.setdefault(as_number(state.read(list(machine.state))), clock)
        if cycle_start < clock:
            break
        if as_number(state.port("in_ready")):
            entering.append(clock)
        if as_number(state.port("out_valid")):
            leaving.append(clock)
        machine.clock()

    beats_in_cycle = sum(moment >= cycle_start for moment in entering)
    period = (clock - cycle_start) * shape.beats // max(beats_in_cycle, 1)
    yield Equation(state, "the period of the words", number(period), number(shape.period))
    if shape.code.t:
        latency = leaving[0] - entering[shape.beats - 1]
        yield Equation(state, "the latency", number(latency), number(shape.stated_latency))
