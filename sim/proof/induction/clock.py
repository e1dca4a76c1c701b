"""One clock of a module, beside the ghost registers that say what it should hold."""

from collections.abc import Mapping
from typing import Any

from blockcoder.sim.proof.induction.bits import NO, YES, Bit, Word, pick
from blockcoder.sim.proof.netlist import Machine


class Clock:
    """A rule fills in `promises`, which must hold at the ports, and `facts`, which say why.

    Facts are proved with the promises, so a wrong one can only make a proof fail. A ghost that is
    not set keeps its value, and starts with any.
    """

    def __init__(self, machine: Machine, ghosts: Mapping[str, Word], in_reset: bool) -> None:
        self.machine, self.in_reset = machine, in_reset
        self.promises: dict[str, Bit] = {}
        self.facts: dict[str, Bit] = {}
        self.assumed, self.is_idle = YES, YES
        self._ghosts, self._next = dict(ghosts), dict[str, Word]()

    def free(self, width: int) -> Word:
        algebra = self.machine.algebra
        return [Bit(value, algebra) for value in algebra.variables(width)]

    def nets(self, nets: list[Any]) -> Word:
        return [Bit(value, self.machine.algebra) for value in self.machine.values(nets)]

    def word(self, *names: str) -> Word:
        """The port or signal with the first of these names that exists."""
        return self.nets(self.machine.netlist.signal(*names))

    def bit(self, *names: str) -> Bit:
        return self.word(*names)[0]

    def feed(self, nets: list[Any], word: Word) -> None:
        self.machine.feed(nets, [bit.value for bit in word])

    def ghost(self, name: str, width: int) -> Word:
        if name not in self._ghosts:
            self._ghosts[name] = self.free(width)
        return self._ghosts[name]

    def flag(self, name: str) -> Bit:
        return self.ghost(name, 1)[0]

    def set(self, name: str, word: Word, *, resets: bool = False) -> None:
        self._next[name] = [NO] * len(word) if resets and self.in_reset else word

    def line(self, name: str, length: int, width: int) -> list[Word]:
        """A shift register of ghosts, newest first."""
        return [self.ghost(f"{name} {place}", width) for place in range(length)]

    def flags(self, name: str, length: int) -> list[Bit]:
        return [word[0] for word in self.line(name, length, 1)]

    def shift(self, name: str, length: int, new: Word, moves: Bit, *, resets: bool = False) -> None:
        held = self.line(name, length, len(new))
        for place, (newer, own) in enumerate(zip([new, *held], held, strict=False)):
            self.set(f"{name} {place}", pick(moves, newer, own), resets=resets)

    def fact(self, name: str, holds: Bit) -> None:
        self.facts[name] = self.facts.get(name, YES) & holds

    def following(self) -> dict[str, Word]:
        return self._ghosts | self._next
