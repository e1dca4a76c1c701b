"""The FIFO: the chosen word leaves as whatever the proved decoder makes of what the array gave.

The chosen word is the one word, which may be any, that the `Queue` follows. `__init__.py` defines
promises, facts, ghosts and `now`, and `bits.py` the operations on words. A `Known` is a message
with a flag, `holds`, which is 0 while nothing is known of the word.
"""

from functools import partial

from blockcoder.hdl.cores.fifo import (
    HAS_WORD,
    IS_FULL,
    LEVEL,
    READ_ADDRESS,
    WAS_READ,
    WRITE_ADDRESS,
)
from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.induction.bits import (
    YES,
    Word,
    below,
    count,
    flipped,
    number,
    pick,
    same,
    some,
    stepped,
    total,
)
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import (
    Known,
    decoder_input,
    encode,
    own_array,
    stand_in,
    watch,
)
from blockcoder.sim.proof.induction.prover import System, by_induction
from blockcoder.sim.proof.induction.queue import Queue, Stage, is_round
from blockcoder.sim.proof.proof import Proof

CODERS = ("encoder", "decoder")


def _ring_facts(now: Clock, depth: int) -> None:
    """The array is a ring, with `level` words from the read address on."""
    level = now.word(LEVEL)
    size = number(depth)
    now.fact("the level is in range", ~below(size, level))
    flags = [now.bit(IS_FULL), now.bit(HAS_WORD)]
    now.fact("the level's flags are right", same(flags, [same(level, size), some(level)]))
    is_apart = is_round(now.word(WRITE_ADDRESS), now.word(READ_ADDRESS), level, depth)
    now.fact("the addresses are the level apart", is_apart)
    for name in (READ_ADDRESS, WRITE_ADDRESS):
        now.fact("the addresses are in range", below(now.word(name), size))
        if depth.bit_count() > 1:
            is_last = same(now.word(name), number(depth - 1))
            now.fact("the addresses wrap", same(now.word(f"{name}_is_last"), [is_last]))


def _promise_pace(now: Clock, depth: int, full: Word) -> None:
    """The array takes a word unless it is full, and words move on unless the output waits.

    `full` has a bit for each stage after the array, the output last.
    """
    level = now.ghost("level", depth.bit_length())
    due = now.flags("due", len(full))
    has_room = below(level, number(depth))
    moves = ~due[-1] | now.bit("out_ready")
    enters = has_room & now.bit("in_valid")
    now.set("level", stepped(level, enters, moves & some(level)), resets=True)
    now.shift("due", len(full), [some(level)], moves, resets=True)
    now.fact("the words are where they are due", same(now.word(LEVEL), level) & same(full, due))
    if not now.in_reset:
        handshake = [now.bit("in_ready"), now.bit("out_valid")]
        name = "it takes and gives a word on every clock that it can"
        now.promises[name] = same(handshake, [has_room, due[-1]])


def _rule(design: Design, now: Clock) -> None:
    """Adds all the promises of one clock to `now`, and the facts that prove them."""
    code, depth, pipeline = design.code, design.options.fifo_depth, design.options.pipeline
    queue = Queue(now, capacity=depth + pipeline + 2, latency=pipeline + 3)
    # The message of the chosen word, as it entered.
    value = now.ghost("value", code.k)
    now.set("value", pick(queue.follows, value, now.word("in_data")))
    # What the decoder makes of the chosen word: which bits of its message are wrong, which is none
    # within the code's power, and its two flags. It never changes, so it stands for all outcomes.
    outcome = now.ghost("outcome", code.k + 2)
    wanted = flipped(value, outcome)

    # What the array last gave. If the ghost "read" is 1, that is the chosen word, of this message.
    word_read = now.ghost("word", code.n)
    message_read = now.ghost("message", code.k)
    read = Known(
        now.flag("read") & same(decoder_input(now), word_read), flipped(message_read, outcome)
    )
    outputs = {"message": code.k, "corrected": 1, "uncorrectable": 1}
    decoding, valid = stand_in(now, "decoder", pipeline, read, outputs)
    shown = [*now.word("out_data"), now.bit("out_corrected"), now.bit("out_uncorrectable")]
    stages = [Stage(now.bit(WAS_READ), read.gives(wanted))]
    for is_full, results in zip(valid, decoding, strict=True):
        stages.append(Stage(is_full, results.gives(wanted)))
    stages.append(Stage(now.bit("out_valid"), same(shown, wanted)))
    full = [stage.is_full for stage in stages]
    queue.promise(YES, stages[-1].is_right)
    queue.lies_in(stages, now.word(LEVEL))
    _promise_pace(now, depth, full)
    _ring_facts(now, depth)

    # The address of the chosen word is watched. Until there is one, it is that of the next write.
    message, codeword = encode(now, code)
    ports = own_array(now, code.n, depth)
    watched = now.ghost("address", len(now.word(WRITE_ADDRESS)))
    address = pick(queue.follows, watched, now.word(WRITE_ADDRESS))
    now.set("address", address)
    cell = watch(now, ports, address, message, codeword, queue.follows)
    past_array = count(full)
    is_next = queue.follows & same(queue.ahead, past_array)
    reads_chosen = is_next & cell.holds & same(ports.read_address, watched)
    moves = ~now.bit("out_valid") | now.bit("out_ready")
    now.set("read", pick(moves, [reads_chosen], [now.flag("read")]))
    now.set("word", pick(moves, ports.read_data, word_read))
    now.set("message", pick(moves, cell.message, message_read))
    is_placed = is_round(total(watched, past_array), now.word(READ_ADDRESS), queue.ahead, depth)
    is_in_array = queue.follows & ~below(queue.ahead, past_array)
    now.fact(
        "the chosen word is in the array",
        is_in_array.implies(cell.gives(value), is_placed, below(watched, number(depth))),
    )


def system(kind: Kind, design: Design) -> System:
    """The rule for one clock, and the length of the longest run to search for a fault."""
    options = design.options
    horizon = 2 * options.pipeline + 10 + min(options.fifo_depth, 16)
    return System(partial(_rule, design), horizon)


PROOF = Proof(by_induction(system, CODERS, has_arrays=True), first_revision=2)
