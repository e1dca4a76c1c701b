"""How far a word has come, as flags that rise one after another."""

from amaranth.hdl import Cat, Const, Module, Signal, Value

from blockcoder.hdl.cores.counter import Counter, load_on_step
from blockcoder.hdl.cores.signals import documented

# Up to this many beats, a flip-flop for each takes no more room than a counter with its logic.
FEW_BEATS = 8


def _word_ends_wire(name: str, word: str) -> Signal:
    return documented(1, f"{word}_{name}", f"The last beat of the {word} is {name} on this clock.")


class Progress:
    """Follows words of `count` beats, one on each `step`. Its methods add logic to `m`.

    Ones move up a shift register, the marks, which takes no logic. In a long word they move only
    once in `stride` beats, and a counter, the phase, tells the beats between.

    The comments in the emitted files read "N beats of the `word` have been `name`".
    `last_step` may be a simpler value that equals `step` on a word's last beat.
    """

    def __init__(
        self,
        m: Module,
        name: str,
        word: str,
        count: int,
        step: Value,
        stride: int = 1,
        last_step: Value | None = None,
    ) -> None:
        self._m = m
        self._name = name
        self._step = step
        self._moved = f"of the {word} have been {name}"
        self._stride = stride if count > FEW_BEATS else 1
        self._flags: dict[int, Signal] = {}
        self.word_ends = _word_ends_wire(name, word)
        doc = f"How many beats {self._moved}, modulo {self._stride}."
        self._phase = Counter(
            m, f"{name}_phase", self._stride, step, restart=self.word_ends, doc=doc
        )
        amount = "i + 1" if self._stride == 1 else f"{self._stride} * (i + 1)"
        doc = f"Bit i is 1 once {amount} beats {self._moved}."
        self._marks = documented((count - 1) // self._stride, f"{name}_marks", doc)
        marks_move = step if self._stride == 1 else step & self._phase.last
        load_on_step(m, self._marks, Cat(1, self._marks[:-1]), marks_move, self.word_ends)
        self.last = self.past(count - 1)
        m.d.comb += self.word_ends.eq((step if last_step is None else last_step) & self.last)

    def past(self, beats: int) -> Value:
        """Whether at least so many beats of this word have moved."""
        if beats == 0:
            return Const(1)
        strides, rest = divmod(beats, self._stride)
        if rest == 0:
            return self._marks[strides - 1]
        if beats not in self._flags:
            self._flags[beats] = self._flag_between_marks(beats)
        return self._flags[beats]

    def _flag_between_marks(self, beats: int) -> Signal:
        """A flip-flop that rises on the step that completes so many beats."""
        strides, rest = divmod(beats, self._stride)
        doc = f"{beats} or more beats {self._moved}."
        flag = documented(1, f"{self._name}_{beats}_or_more", doc)
        mark_before = self.past(beats - rest)
        if rest == 1:
            following = mark_before
        elif strides == 0:
            following = flag | self._phase.at(rest - 1)
        else:
            following = flag | (mark_before & self._phase.at(rest - 1))
        load_on_step(self._m, flag, following, self._step, self.word_ends)
        return flag


def last_beat(
    m: Module, name: str, word: str, count: int, step: Value, last_step: Value | None = None
) -> Value:
    """Whether the next `step` ends a word of `count` beats. The rest is as for `Progress`."""
    if count == 1:
        return Const(1)
    if count <= FEW_BEATS:
        return Progress(m, name, word, count, step, last_step=last_step).last
    doc = f"How many beats of the {word} have been {name}."
    return Counter(m, f"beats_{name}", count, step, doc=doc).last


def last_beat_moves(m: Module, name: str, word: str, count: int, step: Value) -> Signal:
    """Whether this clock's `step` ends a word. The arguments are those of `last_beat`."""
    if 1 < count <= FEW_BEATS:
        return Progress(m, name, word, count, step).word_ends
    word_ends = _word_ends_wire(name, word)
    m.d.comb += word_ends.eq(step & last_beat(m, name, word, count, step))
    return word_ends
