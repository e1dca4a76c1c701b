"""Counting the beats of a word, with a flip-flop for each place that matters."""

from collections.abc import Sequence
from functools import cached_property

from amaranth.hdl import Cat, Const, Module, Signal, Value

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS, default_field


class Counter:
    """Goes round `count` places, one on each `step`. Its methods add logic to `m` at the top level.

    Unless `binary`, it is an LFSR, which needs no carries.
    """

    def __init__(self, m: Module, name: str, count: int, step: Value, *, binary: bool = False):
        self._m, self._name, self._count, self._step = m, name, count, step
        self._flags: dict[str, Value] = {}
        width = max(count.bit_length(), 2)
        self._is_lfsr = not binary and count > 4 and width in PRIMITIVE_POLYNOMIALS
        self._width = width if self._is_lfsr else max((count - 1).bit_length(), 1)

    def _code(self, place: int) -> int:
        return default_field(self._width).exp(place) if self._is_lfsr else place

    @cached_property
    def state(self) -> Signal:
        m, width = self._m, self._width
        doc = f"Counts to {self._count}" + ", as an LFSR" * self._is_lfsr + "."
        state = Signal(width, name=self._name, init=self._code(0), attrs={"doc": doc})
        self.__dict__["state"] = state
        following = state + 1
        if self._is_lfsr:
            taps = PRIMITIVE_POLYNOMIALS[width]
            bits = enumerate(state[:-1], 1)
            following = Cat(state[-1], *(b ^ state[-1] if taps >> i & 1 else b for i, b in bits))
        if self._count == (1 << width) - self._is_lfsr:
            with m.If(self._step):
                m.d.sync += state.eq(following)
            return state
        wraps = self._step & self.last
        with m.If(wraps):
            m.d.sync += state.eq(state.init)
        with m.Elif(self._step):
            m.d.sync += state.eq(following)
        return state

    @property
    def last(self) -> Value:
        return self.at(self._count - 1)

    def at(self, place: int) -> Value:
        name = f"{self._name}_is_{'last' if place == self._count - 1 else place}"
        if self._count == 1:
            return Const(1)
        if name not in self._flags:
            self._flags[name] = flag = Signal(name=name, init=place == 0)
            coming = self.state == self._code(place - 1) if place else self.last
            with self._m.If(self._step):
                self._m.d.sync += flag.eq(coming)
        return self._flags[name]

    def before(self, place: int) -> Value:
        name = f"{self._name}_below_{place}"
        if not 0 < place < self._count - 1:
            return ~self.last if place == self._count - 1 > 0 else Const(place > 0)
        if name not in self._flags:
            self._flags[name] = flag = Signal(name=name, init=1)
            following = self.last | (flag & ~self.at(place - 1))
            with self._m.If(self._step):
                self._m.d.sync += flag.eq(following)
        return self._flags[name]

    def lanes_within(self, length: int, lanes: int) -> list[Value]:
        """For each lane of this beat, first to last: whether it is among the first `length`."""
        return [self.before(-(-(length - lane) // lanes)) for lane in range(lanes)]

    def beat_of(self, name: str, bits: Sequence[int], width: int, target: Target) -> Value:
        """This beat of a constant word, whose first bit is the top bit of its first beat."""
        if not any(bits):
            return Const(0, width)
        network = Network(target)
        place, recogniser = network.input("place", self._width), Recogniser(network, name)
        network.outputs["beat"] = [
            recogniser.member(place, (self._code(i) for i, b in enumerate(bits[lane::width]) if b))
            for lane in reversed(range(width))
        ]
        beat = documented(width, name, "This beat's part of a constant word.")
        wire_network(self._m, network, {"place": self.state, "beat": beat})
        return beat
