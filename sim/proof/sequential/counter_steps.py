"""What the counters, and the array that two of them address, must do on any clock."""

from collections.abc import Iterator

from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.sim.proof.gates import Unreadable
from blockcoder.sim.proof.induction.bits import NO, pick
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import own_array
from blockcoder.sim.proof.sequential.decoder import Decoder
from blockcoder.sim.proof.sequential.equations import Equation, Step, by_sat, by_trying
from blockcoder.sim.proof.sequential.field import looked_up
from blockcoder.sim.proof.sequential.state import constant


def place_steps(decoder: Decoder) -> Iterator[Equation]:
    """Each counter goes from any place to the next when it must step, and a reset puts it at 0."""
    for count in decoder.counts:
        yield from _place_steps(decoder, count)


def _place_steps(decoder: Decoder, count: Count) -> Iterator[Equation]:
    counter = decoder.counter(decoder.name(count))
    if len(set(counter.states)) < count.length:
        raise Unreadable(f"the counter {counter.name} has the same state at two places")
    nets = [*counter.state, *(flag.net for flag in counter.flags)]
    step = Step(decoder)
    index = step.vary_place(count)
    for other in decoder.counts:
        if other is not count:
            step.vary_flags(other)
    _, steps, restarts = next(own for own in step.counter_steps() if own.counter is count)
    at_start = [*constant(counter.states[0], len(counter.state)), *step.flags_at(count, [NO])]

    following = [*range(1, count.length), 0]
    state = looked_up(index, [counter.states[place] for place in following], len(counter.state))
    flags = step.flags_at(count, looked_up(index, following, len(index)))
    wanted = pick(restarts, at_start, pick(steps, [*state, *flags], step.read(nets)))
    what = f"the next {counter.name}, with its flags above it,"
    yield Equation(step, what, step.next_of(nets), wanted, by_trying())

    reset = Step(decoder, in_reset=True)
    yield Equation(reset, f"in a reset, {what}", reset.next_of(nets), at_start, by_sat)


def array_steps(decoder: Decoder) -> Iterator[Equation]:
    """The buffer's array is written at one counter's state, and read at the other's."""
    buffer = decoder.buffer
    step = Step(decoder)
    if not decoder.shape.frames:
        step.vary_flags(decoder.search.place)
    ports = own_array(Clock(step.machine, {}, False), decoder.shape.width, 2**buffer.address_bits)
    writes = step.bit(decoder.intake.message_beat_entered)
    message_beat = step.word(decoder.intake.message_beat)
    write_address = step.word(decoder.name(buffer.write_address))
    read_address = step.word(decoder.name(buffer.read_address))
    # Yosys gives a port an X for its address and its data while it does not write.
    wanted = {
        "write enable": ([ports.writes, ports.is_whole], [writes, writes]),
        "write address": (pick(writes, ports.write_address, write_address), write_address),
        "write data": (pick(writes, ports.write_data, message_beat), message_beat),
        "read address": (pick(step.reading, ports.read_address, read_address), read_address),
    }
    for name, (got, right) in wanted.items():
        yield Equation(step, f"the buffer's {name}", got, right, by_sat)
    oldest = pick(step.reading, ports.read_data, step.word(decoder.oldest))
    yield step.becomes(decoder.oldest, oldest, by_sat)
