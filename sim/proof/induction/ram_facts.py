"""Why a RAM keeps its promise: what each stage holds of the watched word."""

from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.options import Options
from blockcoder.sim.proof.induction.bits import NO, Bit, Word, every, pick, same, some
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import Known


def merged(mask: Word, data: Word, word: Word) -> Word:
    return [
        pick(mask[i // 8], [a], [b])[0] for i, (a, b) in enumerate(zip(data, word, strict=True))
    ]


def _follows(later: Known, earlier: Known) -> Bit:
    return later.holds.implies(earlier.gives(later.message))


class Access(NamedTuple):
    """A stage's registers. `read` is what the array gave it, `after` the watched word after it."""

    valid: Bit
    is_here: Bit
    mask: Word
    data: Word
    whole: Bit
    exclusive: Bit
    stale: Bit
    read: Known
    after: Known


class Watched(NamedTuple):
    """The stages, newest first; the watched word after the response, and before it; the array."""

    accesses: Sequence[Access]
    answered: Known
    committed: Known
    cell: Known
    stores: Bit


def in_order(now: Clock, watched: Watched) -> None:
    earlier = [*(access.after for access in watched.accesses[1:]), watched.answered]
    for access, before in zip(watched.accesses, earlier, strict=True):
        is_full, after = every(access.mask), access.after
        is_made = same(after.message, merged(access.mask, access.data, before.message))
        made = after.holds.implies(is_made, is_full | before.holds) & is_full.implies(access.whole)
        now.fact(
            "each access makes the next word",
            pick(access.is_here, [made], [_follows(after, before)])[0],
        )


def with_two_ports(now: Clock, options: Options, watched: Watched) -> None:
    """An access has the right word, unless a write before it is yet to hand one over."""
    accesses, answered, committed, cell, stores = watched
    now.fact("the array has the word", _follows(committed, cell))
    is_stored = answered.holds.implies(same(now.word("result.data"), answered.message))
    now.fact("a write is stored", pick(stores, [is_stored], [_follows(answered, committed)])[0])
    for place, access in enumerate(accesses):
        writers = stores | some(older.is_here & some(older.mask) for older in accesses[place + 1 :])
        own = merged(access.mask, access.data, pick(access.whole, access.data, access.read.message))
        has_word = (access.whole | access.read.holds) & same(own, access.after.message)
        now.fact(
            "an access has its word",
            (access.is_here & access.after.holds & ~writers).implies(has_word),
        )
        now.fact("no access is exclusive", ~(access.valid & access.exclusive))
    now.fact("no access is exclusive", ~now.bit("result.exclusive") if options.ram_inject else ~NO)


def with_one_port(now: Clock, options: Options, watched: Watched) -> None:
    """The array has the newest word, unless a partial write is on its way, which is then alone."""
    accesses, _, _, cell, stores = watched
    newest, is_last = accesses[0].after, now.bit("result.exclusive")
    alone = [*(access.valid & access.exclusive for access in accesses), is_last]
    is_held = now.bit("admission.is_held")
    now.fact("a partial write holds the others up", same([is_held], [some(alone)]))
    for place, is_alone in enumerate(alone):
        now.fact(
            "nothing follows a partial write",
            is_alone.implies(~some(a.valid for a in accesses[:place])),
        )
    if options.ram_inject:
        now.fact("no error is injected", is_held.implies(~some(now.word("inject_pattern"))))
    if not options.ram_scrub:
        now.fact("only a partial write is stored late", now.bit("result.store").implies(is_last))
    is_settled = newest.holds & ~some(access.is_here & access.exclusive for access in accesses)
    is_stored = pick(
        stores, [same(now.word("result.data"), newest.message)], [cell.gives(newest.message)]
    )
    now.fact("the array has the word", is_settled.implies(*is_stored))
    for access in accesses:
        is_partial = some(access.mask) & ~access.whole
        now.fact(
            "a partial write is exclusive",
            access.valid.implies(same([access.exclusive], [is_partial])),
        )
        own = merged(access.mask, access.data, access.read.message)
        has_word = (access.whole | access.read.holds) & same(own, access.after.message)
        now.fact("an access has its word", (access.is_here & access.after.holds).implies(has_word))
        now.fact(
            "only a full write skips its read",
            (access.is_here & access.whole).implies(*access.mask),
        )
        if options.ram_scrub:
            may_write = access.is_here & ~access.whole & ~access.stale & is_settled
            now.fact(
                "no older word is written back",
                may_write.implies(access.after.gives(newest.message)),
            )
