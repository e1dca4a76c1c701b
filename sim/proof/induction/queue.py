"""What a FIFO and a stream promise, told by one word that may be any."""

from collections.abc import Callable, Sequence

from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    count,
    number,
    pick,
    same,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.induction.clock import Clock


class Queue:
    """`inside` counts the words. While `follows`, the chosen one has `ahead` others before it."""

    def __init__(
        self, now: Clock, capacity: int, latency: int, name: Callable[[str], str] = str
    ) -> None:
        self._now, self._name, width = now, name, (capacity + 1).bit_length()
        self.inside, self.ahead = now.ghost("inside", width), now.ghost("ahead", width)
        self.follows, self._waited = now.flag("follows"), now.ghost("waited", latency)

    def promise(self, may_choose: Bit, is_right: Bit) -> None:
        """`is_right`: the outputs are those of the chosen word."""
        now = self._now
        offered, ready, valid, wanted = (
            now.bit(self._name(port)) for port in ("in_valid", "in_ready", "out_valid", "out_ready")
        )
        enters, leaves, is_due = offered & ready, valid & wanted, self.follows & ~some(self.ahead)
        now.set("inside", stepped(self.inside, enters, leaves), resets=True)
        now.set("ahead", stepped(pick(self.follows, self.ahead, self.inside), NO, leaves))
        chosen = enters & may_choose & now.free(1)[0]
        now.set("follows", pick(self.follows, [~(is_due & leaves)], [chosen]), resets=True)
        waits, waited = some(self.inside) & ~valid, self._waited
        now.set("waited", [waits & earlier for earlier in [YES, *waited[:-1]]], resets=True)
        now.is_idle = ~some(self.inside)
        if now.in_reset:
            now.promises["no word enters during a reset"] = ~ready
            return
        now.promises["every word leaves once, in order and right"] = valid.implies(
            some(self.inside), is_due.implies(is_right)
        )
        now.promises["no word is held back"] = ~waited[-1] & now.is_idle.implies(ready)

    def lies_in(self, stages: Sequence[tuple[Bit, Bit]], waiting: Word = ()) -> Word:
        """For each stage, newest first: whether it is full, and whether it has the chosen word.

        `waiting` words come before them. Returns how many the stages hold.
        """
        now, full = self._now, [is_full for is_full, _ in stages]
        now.fact("the words are all there", same(self.inside, total(count(full), waiting)))
        now.fact("the chosen word is inside", self.follows.implies(below(self.ahead, self.inside)))
        for place, (is_full, is_right) in enumerate(stages):
            is_here = self.follows & is_full & same(self.ahead, count(full[place + 1 :]))
            now.fact("the chosen word is unchanged", is_here.implies(is_right))
        for place, waited in enumerate(self._waited, 0 if waiting else 1):
            now.fact("words move on", waited.implies(some(full[place:])))
        now.fact("words move on", ~self._waited[-1])
        return count(full)


def is_round(later: Word, earlier: Word, steps: Word, depth: int) -> Bit:
    """Whether `later` is `steps` on from `earlier`, in a ring of `depth` places."""
    reached = total(earlier, steps)
    return same(later, reached) | same(total(later, number(depth)), reached)
