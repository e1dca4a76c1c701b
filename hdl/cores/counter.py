"""Counting the beats of a word, with a flip-flop for each place that matters."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Module, Signal, Value

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.signals import documented, name_constants
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS, default_field
from blockcoder.support.numbers import ceil_div


class Counter:
    """Goes round the places 0 to `count` - 1, one on each `step`.

    Unless `binary`, it is a linear-feedback shift register (LFSR), which needs no carries. A
    `restart` sends it back to 0. `doc` is a sentence that says what is counted, for the emitted
    files. Each register is added to `m` when it is first asked for, so ask outside any `m.If`.
    """

    def __init__(
        self,
        m: Module,
        name: str,
        count: int,
        step: Value,
        *,
        binary: bool = False,
        restart: Value | None = None,
        doc: str = "",
    ) -> None:
        self._m = m
        self._name = name
        self._count = count
        self._step = step
        self._restart = restart
        self._doc = doc
        self._state: Signal | None = None
        self._flags: dict[str, Signal] = {}
        self._constants: dict[str, int] = {}
        # An LFSR never holds zero, so it has one state fewer than a binary counter.
        lfsr_width = count.bit_length()
        self._is_lfsr = not binary and count > 4 and lfsr_width in PRIMITIVE_POLYNOMIALS
        self._width = lfsr_width if self._is_lfsr else max((count - 1).bit_length(), 1)

    def state_at(self, place: int) -> int:
        """What the register `state` holds at this place."""
        return default_field(self._width).exp(place) if self._is_lfsr else place

    def _named_state(self, place: int) -> int:
        """As `state_at`, and the emitted files give that value a name."""
        if place == 0:
            suffix = "START"
        elif place == self._count - 2:
            suffix = "BEFORE_LAST"
        else:
            suffix = f"COUNT{place}"
        self._constants[f"{self._name.upper()}_{suffix}"] = self.state_at(place)
        return self.state_at(place)

    @property
    def state(self) -> Signal:
        """The register that counts."""
        if self._state is None:
            doc = f"{self._doc} It counts from 0 to {self._count - 1}"
            if self._is_lfsr:
                doc += " in the states of an LFSR, not in binary"
            start = self._named_state(0)
            self._state = documented(self._width, self._name, f"{doc}.".strip(), init=start)
            name_constants(self._state, self._constants)
            self._add_counting(self._state)
        return self._state

    def _add_counting(self, state: Signal) -> None:
        if self._is_lfsr:
            following = _times_x(state, PRIMITIVE_POLYNOMIALS[self._width])
            period = 2**self._width - 1
        else:
            following = state + 1
            period = 2**self._width
        # Where it does not go round by itself, the step from the last place restarts it.
        wrap = None if self._count == period else self._step & self.last
        load_on_step(self._m, state, following, self._step, self._restart, wrap)

    @property
    def last(self) -> Value:
        """Whether the counter is at its last place."""
        return self.at(self._count - 1)

    def at(self, place: int) -> Value:
        """Whether the counter is at this place. A flip-flop tells, which is set a step ahead."""
        if self._count == 1:
            return Const(1)
        if place == self._count - 1:
            name = f"{self._name}_is_last"
            doc = f"The counter {self._name} is at {place}, its last count."
        else:
            name = f"{self._name}_at{place}"
            doc = f"The counter {self._name} is at {place}."
        if name not in self._flags:
            flag = documented(1, name, doc, init=int(place == 0))
            self._flags[name] = flag
            is_next = self.last if place == 0 else (self.state == self._named_state(place - 1))
            load_on_step(self._m, flag, is_next, self._step, self._restart)
        return self._flags[name]

    def before(self, place: int) -> Value:
        """Whether the counter is below this place."""
        if place <= 0:
            return Const(0)
        if place >= self._count:
            return Const(1)
        if place == self._count - 1:
            return ~self.last
        name = f"{self._name}_below{place}"
        if name not in self._flags:
            doc = f"The counter {self._name} is below {place}."
            flag = documented(1, name, doc, init=1)
            self._flags[name] = flag
            following = self.last | (flag & ~self.at(place - 1))
            load_on_step(self._m, flag, following, self._step, self._restart)
        return self._flags[name]

    def lanes_within(self, length: int, lanes: int) -> list[Value]:
        """For each lane of this beat, first to last: whether it is among a word's first `length`.

        A lane is one of the `lanes` equal parts of a beat.
        """
        return [self.before(ceil_div(length - lane, lanes)) for lane in range(lanes)]

    def beat_of(self, name: str, bits: Sequence[int], width: int, target: Target) -> Value:
        """This beat of a constant word, whose first bit is the top bit of its first beat."""
        if not any(bits):
            return Const(0, width)
        network = Network(target)
        state = network.input("place", self._width)
        recogniser = Recogniser(network, name)
        outputs = []
        for lane in reversed(range(width)):
            places_of_ones = [place for place, bit in enumerate(bits[lane::width]) if bit]
            outputs.append(recogniser.member(state, map(self.state_at, places_of_ones)))
        network.outputs["beat"] = outputs
        doc = f"The bits of the constant {name} for the beat that {self._name} is at."
        beat = documented(width, name, doc)
        wire_network(self._m, network, {"place": self.state, "beat": beat})
        return beat


def load_on_step(
    m: Module, register: Signal, following: Value, step: Value, *restarts: Value | None
) -> None:
    """The register takes `following` on a step, unless a restart gives it its initial value."""
    branch = m.If
    for restart in restarts:
        if restart is not None:
            with branch(restart):
                m.d.sync += register.eq(register.init)
            branch = m.Elif
    with branch(step):
        m.d.sync += register.eq(following)


def _times_x(state: Signal, polynomial: int) -> Value:
    """One step of an LFSR: the state times x, modulo the polynomial."""
    top = state[-1]
    bits = [top]
    for power in range(1, len(state)):
        is_tap = (polynomial >> power) & 1
        bits.append(state[power - 1] ^ top if is_tap else state[power - 1])
    return Cat(bits)
