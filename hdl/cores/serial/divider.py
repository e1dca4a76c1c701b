"""Dividing a message beat by beat, up to wherever it ends. `planning/division.py` tells how."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from math import gcd
from operator import or_

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.serial.framing import lanes_of
from blockcoder.hdl.cores.signals import documented, named_wire
from blockcoder.hdl.planning.division import BeatDivision, plan_map
from blockcoder.hdl.planning.framing import Units
from blockcoder.hdl.planning.logic.target import Target

# The register that the proofs look for.
REGISTER = "parity_register"


class MessagePart:
    """The part of a beat that holds message bits: its first lanes, or none unless `in_message`.

    A lane is a unit. Where a message ends inside its last unit, every unit is two lanes.
    """

    def __init__(
        self, m: Module, units: Units, keep: Value, last: Value, in_message: Value | None = None
    ) -> None:
        self.units = units
        self.kept = [Const(1), *lanes_of(keep)[1:]]
        self.lane_bits = []
        conditions = []
        for is_kept, goes_on in zip(self.kept, [*self.kept[1:], ~last], strict=True):
            self.lane_bits.append(units.last_bits)
            conditions.append(is_kept)
            if units.last_bits < units.bits:
                self.lane_bits.append(units.bits - units.last_bits)
                conditions.append(goes_on)
        doc = "For each part of the beat, the first lowest: whether it holds message bits."
        if in_message is not None:
            conditions = [in_message, *(in_message & condition for condition in conditions[1:])]
        self.taken = named_wire(m, "is_message", doc, Cat(conditions))

    def lane_at(self, position: int) -> int:
        """The lane of a bit, which is counted from the beat's first."""
        unit, bit = divmod(position, self.units.bits)
        if self.units.last_bits == self.units.bits:
            return unit
        return 2 * unit + int(bit >= self.units.last_bits)

    def choose(self, message: Value, otherwise: Value) -> Value:
        """A beat with the bits of `message` in the lanes that are taken."""
        parts = []
        top = len(message)
        for lane, size in enumerate(self.lane_bits):
            bits = slice(top - size, top)
            parts.append(Mux(self.taken[lane], message[bits], otherwise[bits]))
            top -= size
        return Cat(reversed(parts))


def mirrored_bytes(value: Value) -> Value:
    return Cat(value[bit ^ 7] for bit in range(len(value)))


def mapped(
    m: Module,
    target: Target,
    name: str,
    doc: str,
    operand: Value,
    images: Sequence[int],
    width: int,
    constant: int = 0,
) -> Signal:
    """A wire that is the constant, plus `images[i]` for each bit i of the operand."""
    result = documented(width, name, doc)
    network = plan_map(target, f"{name}_bit", images, width, constant)
    wire_network(m, network, {"operand": operand, "result": result})
    return result


class Divider:
    """The logic between a `register` and its next value. The caller loads and restarts it.

    A beat is divided on each `step`, and `restart` ends a word. Both attributes below have
    width + r bits, of which those in the lanes that are taken mean nothing.

    Attributes
    ----------
    moved : Value
        The register, moved on past the message bits of the beat, with zeros behind it.
    checks : Value
        The same with the check bits in the register's place, if the message ends in this beat.
    """

    def __init__(
        self,
        m: Module,
        plan: BeatDivision,
        target: Target,
        beat: Value,
        part: MessagePart,
        step: Value,
        restart: Value,
    ) -> None:
        self._m = m
        self._plan = plan
        self._target = target
        self._part = part
        division = plan.division
        doc = "The remainder of the message so far"
        doc += ", plus the final XOR." if plan.register_offset else "."
        start = division.start ^ plan.register_offset
        self.register = documented(division.r, REGISTER, doc, init=start)

        register: Value = self.register
        if plan.mirrors_bytes:
            beat = mirrored_bytes(beat)
        elif division.reflects:
            beat, register = self._reflected(beat, step, restart)
        # Amaranth would go through the whole expression again for each use of one of its bits.
        beat = named_wire(
            m, "dividend", "The beat, with the bit that is divided first at the top.", beat
        )
        doc = "The remainder, right behind the beat's message bits. The first bit is at the top."
        self.moved = documented(plan.width + division.r, "window", doc)
        ports = {"register": register, "beat": beat, "taken": part.taken, "window": self.moved}
        wire_network(m, plan.plan(target, part.lane_bits), ports)
        self.checks = self.moved if plan.sends_remainder else self._placed_checks()

    def as_sent(self, bits: Value) -> Value:
        """Whole bytes of either window, in the order in which the ports have their bits."""
        if not self._plan.mirrors_bytes:
            return bits
        doc = "The window's beat, with each byte mirrored back."
        return named_wire(self._m, "window_as_sent", doc, mirrored_bytes(bits))

    def _reflected(self, beat: Value, step: Value, restart: Value) -> tuple[Value, Value]:
        """The beat with each bit where a reflected CRC takes it, and the register.

        A bit that belongs into another beat is added to the register, as the power of x it has.
        """
        m, plan = self._m, self._plan
        width, r = plan.width, plan.division.r
        byte_bits = 8 * plan.division.depth
        period = byte_bits // gcd(byte_bits, width)
        if period == 1 and plan.k % byte_bits == 0:
            sources_of_bits = [plan.reflected_position(0, bit) for bit in reversed(range(width))]
            return Cat(beat[width - 1 - source] for source in sources_of_bits), self.register

        doc = "The message bits of the beat, with zeros behind them."
        message = named_wire(m, "message_bits", doc, self._part.choose(beat, Const(0, width)))
        doc = f"How many beats have been divided, modulo {period}. It tells where a byte starts."
        phase = Counter(m, "byte_phase", period, step, binary=True, restart=restart, doc=doc)
        sources: dict[int, list[Value]] = defaultdict(list)
        for number in range(period):
            is_now = phase.state == number if period > 1 else Const(1)
            for position in range(width):
                bit = message[width - 1 - position]
                sources[plan.reflected_position(number, position)].append(bit & is_now)

        def gathered(positions: Sequence[int]) -> Value:
            return Cat(reduce(or_, sources.get(position, [Const(0)])) for position in positions)

        doc = "The message bits that stay in this beat when their bytes are reflected."
        inside = named_wire(m, "reflected_beat", doc, gathered(range(width)[::-1]))
        others = sorted(set(sources) - set(range(width)))
        doc = "The message bits that leave this beat when their bytes are reflected."
        outside = named_wire(m, "reflected_outside", doc, gathered(others))
        images = [1 << bit for bit in range(r)]
        images += [plan.division.power(r - 1 - position) for position in others]
        doc = "The register, plus the remainder of the bits of reflected_outside."
        operand = Cat(self.register, outside)
        return inside, mapped(m, self._target, "adjusted", doc, operand, images, r)

    def _later_units(self) -> Value:
        """How many units the beat keeps after its first, in binary."""
        kept = [*self._part.kept, Const(0)]
        count = len(kept) - 1
        digits = []
        for digit in range((count - 1).bit_length()):
            run = 1 << digit
            starts = range(run, count, 2 * run)
            digits.append(reduce(or_, (kept[i] & ~kept[min(i + run, count)] for i in starts)))
        if not digits:
            return Cat()
        doc = "How many units the beat keeps after its first."
        return named_wire(self._m, "later_units", doc, Cat(digits))

    def _placed_checks(self) -> Value:
        """Shifts the remainder out of the window, turns it into check bits, and shifts those in."""
        m, division, units = self._m, self._plan.division, self._part.units
        later_units = self._later_units()
        shifts = [(later_units[digit], units.bits << digit) for digit in range(len(later_units))]
        length = len(self.moved) - units.last_bits

        window = self.moved[:length]
        for is_shifted, bits in reversed(shifts):
            # The smaller shifts that follow reach no further than this.
            needed = division.r + bits - units.bits
            shifted = Cat(Const(0, bits), window)[: len(window)]
            doc = f"The remainder, moved up by {bits} bits if the message goes on for so many."
            chosen = Mux(is_shifted, shifted[-needed:], window[-needed:])
            window = named_wire(m, f"remainder_up{bits}", doc, chosen)
        doc = "The check bits, if the message ends in this beat."
        remainder = window[-division.r :]
        window = mapped(
            m,
            self._target,
            "checks",
            doc,
            remainder,
            division.outputs,
            division.r,
            division.final_xor,
        )
        for is_shifted, bits in shifts:
            doc = f"The check bits, moved down by {bits} bits if the message goes on for so many."
            chosen = Mux(is_shifted, window, Cat(Const(0, bits), window))
            window = named_wire(m, f"checks_down{bits}", doc, chosen[-length:])
        return Cat(Const(0, length - len(window)), window, Const(0, units.last_bits))
