"""The rate of a decoder and the latency of words back to back, against those of its header."""

from collections.abc import Iterator
from itertools import count as count_from

from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra
from blockcoder.sim.proof.induction.bits import NO, YES, number
from blockcoder.sim.proof.machine import Machine
from blockcoder.sim.proof.parallel import reset_inputs
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation
from blockcoder.sim.proof.sequential.frame_steps import keep_of
from blockcoder.sim.proof.sequential.state import State, constant, flip_flops_behind, with_only
from blockcoder.sim.proof.sequential.whole import as_number
from blockcoder.support.numbers import ceil_div

# The control is run for a few words, one clock at a time.
LONGEST_PERIOD = 5000


def is_timed(shape: Shape) -> bool:
    return shape.period <= LONGEST_PERIOD


def rate_and_latency(decoder: Decoder) -> Iterator[Equation]:
    """For the longest frames, and for the shortest that the header says need no idle clock."""
    shape = decoder.shape
    if shape.framing is None:
        yield from _timing(decoder, shape.beats, shape.message_beats, shape.period, shape.code.t)
        return
    for t, framing in shape.framings.items():
        lengths = framing.word_units
        steady = [units for units in lengths if ceil_div(units, shape.units) >= shape.least_period]
        longest = [lengths[-1]] if framing is shape.framing else []
        for units in {*longest, *steady[:1]}:
            message_beats = ceil_div(units - framing.check_units, shape.units)
            period = ceil_div(units, shape.units) + shape.period - shape.beats
            yield from _timing(decoder, units, message_beats, period, t)


def _timing(
    decoder: Decoder, units: int, message_beats: int, period: int, t: int
) -> Iterator[Equation]:
    """Runs the control with no stall, until it is in a state that it was in before, and on."""
    shape = decoder.shape
    netlist = decoder.netlist
    beats = ceil_div(units, shape.units)
    handshake = [*decoder.port("in_ready"), *decoder.port("out_valid")]
    control = with_only(netlist, flip_flops_behind(netlist, handshake, ()))
    machine = Machine(control, Algebra())
    state = State(decoder, machine)
    machine.apply(reset_inputs(decoder.design, True))
    machine.clock()
    # The induction has shown that a register without a reset may start with any value. Take 0.
    machine.state = {net: ONE if value == ONE else ZERO for net, value in machine.state.items()}

    entering: list[int] = []
    leaving = []
    first_seen: dict[tuple[int, int], int] = {}
    cycle = range(0)
    # The words that entered in the cycle must also leave.
    clocks_inside = shape.latency + beats if shape.code.t else 0
    for clock in count_from():
        beat = len(entering) % beats
        machine.apply(reset_inputs(decoder.design, False))
        inputs = {"in_valid": [YES], "out_ready": [YES]}
        if shape.frames:
            inputs["in_last"] = [YES if beat == beats - 1 else NO]
        if shape.t_choices:
            inputs["in_t"] = list(constant(t, len(decoder.port("in_t"))))
        if shape.units > 1:
            kept = min(units - beat * shape.units, shape.units)
            inputs["in_keep"] = list(state.in_order(keep_of(kept, shape.units)))
        for port, word in inputs.items():
            state.feed(decoder.port(port), word)
        if not cycle:
            key = (beat, as_number(state.read(list(machine.state))))
            cycle = range(first_seen.setdefault(key, clock), clock)
        if cycle and clock >= cycle.stop + clocks_inside:
            break
        if as_number(state.port("in_ready")):
            entering.append(clock)
        if as_number(state.port("out_valid")):
            leaving.append(clock)
        machine.clock()

    beats_in_cycle = sum(moment in cycle for moment in entering)
    # Rounded up, so that a clock that is lost only now and then still shows.
    measured = ceil_div(len(cycle) * beats, max(beats_in_cycle, 1))
    yield Equation(state, f"the period of words of {beats} beats", number(measured), number(period))
    if not shape.code.t:
        return
    stated = shape.latency + (beats - 1 if message_beats == 1 else 0)
    last_beats = [moment for moment in entering[beats - 1 :: beats] if moment < cycle.stop]
    first_beats = [*leaving[::message_beats], *[clock] * len(last_beats)]
    for last_in, first_out in zip(last_beats, first_beats, strict=False):
        what = f"the latency of a word of {beats} beats"
        yield Equation(state, what, number(first_out - last_in), number(stated))
