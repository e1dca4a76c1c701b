"""Why a read gives the last value written: one address, which may be any, is watched.

The promise, which the user is told, is stated by the ports alone. The facts are the invariants that
prove it: they say what each access of the `RamModel` holds of the watched word. A `Known` is a
message with a flag, `holds`, which is 0 while nothing is known of the word.

An access is a request, or a step of the fill or the scrubber; `ram_model.py` defines its fields.
`now` is the present clock. Its `flags` and `line` read ghosts, which are registers that exist only
in the proof, and its `shift` and `set` give their next values.
"""

from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.sim.proof.induction.bits import Bit, Word, below, every, pick, same, some
from blockcoder.sim.proof.induction.parts import Known
from blockcoder.sim.proof.induction.ram_model import Access, RamModel, either, merged

LAST_VALUE = "a read gives the last value written"


class _Stage(NamedTuple):
    """`read` is what the array gave the access, and `after` is the watched word after it.

    `is_here` says that the access is valid, and goes to the watched address.
    """

    access: Access
    is_here: Bit
    read: Known
    after: Known


def _keeps(later: Known, earlier: Known) -> Bit:
    """That whatever is known later was known before, with the same message."""
    return later.holds.implies(earlier.gives(later.message))


class Watched:
    """The word at `address`. `cell` is what the array holds of it, and `reads` what each stage has.

    All that is said of it holds only while `is_sound`: no error is injected, and no read of this
    word is beyond the decoder's power.
    """

    def __init__(
        self, model: RamModel, address: Word, is_sound: Bit, cell: Known, reads: Sequence[Known]
    ) -> None:
        self._now = now = model.now
        self._model = model
        self._address = address
        self._is_sound = is_sound
        self._cell = cell
        # The word after each access, newest first: in the stages, finished, and gone.
        length = len(reads) + 2
        is_known = now.flags("known", length)
        self._after = list(map(Known, is_known, now.line("after", length, len(cell.message))))
        # For each access in the stages or finished: whether its response must give that word.
        self._checked = now.flags("checked", length - 1)
        self._stages = [
            _Stage(access, access.valid & same(access.address, address), read, after)
            for access, read, after in zip(model.stages, reads, self._after, strict=False)
        ]
        # Whether the finished access is about to write the watched word.
        self._stores = model.finished.store & same(model.finished.address, address)

    def describe(self) -> None:
        """Adds the promise and the facts that prove it to `model.now`, the present clock."""
        self._follow_requests()
        self._promise()
        self._in_order()
        if self._model.has_one_port:
            self._with_one_port()
        else:
            self._with_two_ports()
        if self._model.options.ram_fills:
            self._fill()

    def _fact(self, name: str, holds: Bit) -> None:
        self._now.fact(name, self._is_sound.implies(holds))

    def _follow_requests(self) -> None:
        """Works out the watched word after this clock's request."""
        now, model = self._now, self._model
        fills = model.options.ram_fills
        length = len(self._after)
        newest = self._after[0]
        taken = now.bit("req_valid") & now.bit("req_ready")
        is_here = taken & same(now.word("req_address"), self._address)
        mask = pick(is_here & now.bit("req_write"), now.word("req_mask"), [])
        is_filled = model.filling & model.sweeps & same(model.sweep_address, self._address)
        is_known = newest.holds | every(mask) | is_filled
        word = merged(mask, now.word("req_data"), newest.message)
        # After a fill every read is checked, and without one only those of a known word.
        is_checked = is_here if fills else is_here & is_known
        now.shift("checked", length - 1, [is_checked], model.moves, resets=True)
        now.shift("known", length, [is_known], model.moves, resets=fills)
        now.shift("after", length, word, model.moves, resets=fills)
        if now.in_reset and not fills:
            # A reset drops the writes on their way, and leaves the array as it is.
            for place in range(length):
                now.set(f"known {place}", [self._cell.holds])
                now.set(f"after {place}", self._cell.message)

    def _promise(self) -> None:
        """A checked response is valid, is not flagged as uncorrectable, and has the word."""
        now = self._now
        is_right = same(now.word("rsp_data"), self._after[-2].message)
        is_right &= now.bit("rsp_valid") & ~now.bit("rsp_uncorrectable")
        if not now.in_reset:
            now.promises[LAST_VALUE] = (self._is_sound & self._checked[-1]).implies(is_right)
        self._fact("the response is right", self._checked[-1].implies(is_right))

    def _in_order(self) -> None:
        """The word after an access is the word before it, with the bytes that it writes."""
        for place, (access, is_here, _, after) in enumerate(self._stages):
            before = self._after[place + 1]
            is_made = same(after.message, merged(access.mask, access.data, before.message))
            makes_it = after.holds.implies(is_made, every(access.mask) | before.holds)
            self._fact(
                "each access makes the next word", either(is_here, makes_it, _keeps(after, before))
            )
            is_known = self._checked[place].implies(is_here, access.answers, after.holds)
            self._fact("a watched request is known", is_known)

    def _fill(self) -> None:
        """The word is known once the fill has passed its address, and is 0 while the fill runs."""
        model = self._model
        newest = self._after[0]
        is_to_come = model.filling & ~below(self._address, model.sweep_address)
        self._fact("the fill reaches every word", newest.holds | is_to_come)
        self._fact("the fill comes first", model.filling.implies(~some(newest.message)))

    def _with_two_ports(self) -> None:
        """An access has the right word, unless a write before it is yet to hand one over."""
        finished, gone = self._after[-2:]
        self._fact("the array has the word", _keeps(gone, self._cell))
        is_stored = finished.holds.implies(same(self._model.finished.data, finished.message))
        self._fact("a write is stored", either(self._stores, is_stored, _keeps(finished, gone)))
        self._fact("no error is injected", ~self._model.is_held)
        for place, (access, is_here, read, after) in enumerate(self._stages):
            older = self._stages[place + 1 :]
            write_is_ahead = self._stores | some(
                stage.is_here & some(stage.access.mask) for stage in older
            )
            own = pick(access.whole, access.data, merged(access.mask, access.data, read.message))
            has_word = (access.whole | read.holds) & same(own, after.message)
            is_settled = is_here & after.holds & ~write_is_ahead
            self._fact("an access has its word", is_settled.implies(has_word))

    def _with_one_port(self) -> None:
        """The array has the newest word, unless a partial write is on its way, which is alone."""
        model = self._model
        newest = self._after[0]
        for access in model.accesses:
            self._fact("no error is injected", access.exclusive.implies(~some(access.inject)))
        write_is_due = some(stage.is_here & stage.access.exclusive for stage in self._stages)
        is_settled = newest.holds & ~write_is_due
        is_stored = either(
            self._stores,
            same(model.finished.data, newest.message),
            self._cell.gives(newest.message),
        )
        self._fact("the array has the word", is_settled.implies(is_stored))
        for access, is_here, read, after in self._stages:
            is_partial = some(access.mask) & ~access.whole
            self._fact(
                "a partial write is exclusive", is_here.implies(~(access.exclusive ^ is_partial))
            )
            self._fact(
                "only a full write skips its read", (is_here & access.whole).implies(*access.mask)
            )
            own = merged(access.mask, access.data, read.message)
            has_word = (access.whole | read.holds) & same(own, after.message)
            self._fact("an access has its word", (is_here & after.holds).implies(has_word))
            if model.options.ram_scrub:
                may_write_back = is_here & ~access.whole & ~access.stale & is_settled
                is_newest = after.gives(newest.message)
                self._fact("no older word is written back", may_write_back.implies(is_newest))
