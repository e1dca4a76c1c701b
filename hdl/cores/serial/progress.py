"""How far a word has come, as flags that rise one after another."""

from amaranth.hdl import Cat, Const, Module, ResetInserter, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.signals import documented

# Up to this many beats, a flip-flop for each takes no more room than a counter with its logic.
FEW_BEATS = 8


class Progress:
    """Follows words of `count` beats, one on each `step`. Its methods add logic to `m`.

    Ones move up a shift register, which takes no logic. In a long word they move only once in
    `stride` beats, and a counter tells the beats between.
    """

    def __init__(self, m: Module, name: str, count: int, step: Value, stride: int = 1) -> None:
        self._m, self._name, self._step = Module(), name, step
        self._stride = stride = stride if count > FEW_BEATS else 1
        self._phase = Counter(self._m, f"{name}_phase", stride, step)
        self._flags: dict[int, Value] = {}
        doc = f"A one enters with every {f'{stride} beats' if stride > 1 else 'beat'} of a word."
        self._marks = documented((count - 1) // stride, name, doc)
        moves = step & self._phase.last if stride > 1 else step
        with self._m.If(moves):
            self._m.d.sync += self._marks.eq(Cat(1, self._marks[:-1]))
        self.last = self.past(count - 1)
        restarts = Signal(name=f"{name}_restarts")
        m.d.comb += restarts.eq(step & self.last)
        m.submodules += ResetInserter(restarts)(self._m)

    def past(self, place: int) -> Value:
        """Whether at least so many beats of this word have moved."""
        marks, rest = divmod(place, self._stride)
        if not rest:
            return self._marks[marks - 1] if marks else Const(1)
        if place not in self._flags:
            self._flags[place] = flag = Signal(name=f"{self._name}_past_{place}")
            following = self.past(place - rest)
            if rest > 1:
                is_due = self._phase.at(rest - 1)
                following = flag | (following & is_due if marks else is_due)
            with self._m.If(self._step):
                self._m.d.sync += flag.eq(following)
        return self._flags[place]


def last_beat(m: Module, name: str, count: int, step: Value) -> Value:
    """Whether the next `step` ends a word of `count` beats."""
    if count == 1:
        return Const(1)
    return (Counter if count > FEW_BEATS else Progress)(m, name, count, step).last
