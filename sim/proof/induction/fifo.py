"""The FIFO, with the address of the chosen word as the one that is watched."""

from functools import partial

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.induction.bits import YES, below, number, pick, same, some, total
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import Known, decode, encode, own_array, watch
from blockcoder.sim.proof.induction.prover import System, by_induction
from blockcoder.sim.proof.induction.queue import Queue, is_round
from blockcoder.sim.proof.proof import Proof

CODERS = ("encoder", "decoder")
LEFT = "out_corrected, and uncorrectable words"


def _rule(design: Design, now: Clock) -> None:
    code, depth, pipeline = design.code, design.options.fifo_depth, design.options.pipeline
    queue, value = Queue(now, depth + pipeline + 2, pipeline + 3), now.ghost("value", code.k)
    word, held = now.ghost("word", code.n), now.ghost("message", code.k)
    received = now.nets(now.machine.netlist.pins("decoder")["received"])
    read = Known(now.flag("read") & same(received, word), held)
    decoding, valid = decode(now, pipeline, read)
    message, codeword = encode(now, code)
    ports, head, tail = (
        own_array(now, code.n, depth),
        now.word("read_address"),
        now.word("write_address"),
    )
    watched = now.ghost("address", len(tail))
    now.set("address", address := pick(queue.follows, watched, tail))
    cell = watch(now, ports, address, message, codeword, queue.follows)
    moves = ~now.bit("out_valid") | now.bit("out_ready")
    is_read = cell.holds & same(ports.read_address, watched)
    now.set("read", pick(moves, [is_read], [now.flag("read")]))
    now.set("word", pick(moves, ports.read_data, word))
    now.set("message", pick(moves, cell.message, held))
    now.set("value", pick(queue.follows, value, now.word("in_data")))
    is_right = same(now.word("out_data"), value) & ~now.bit("out_uncorrectable")
    queue.promise(YES, is_right)

    level, size = now.word("level"), number(depth)
    stages = zip([now.bit("was_read"), *valid], [read, *decoding], strict=True)
    leaving = [
        *((full, word.gives(value)) for full, word in stages),
        (now.bit("out_valid"), is_right),
    ]
    left = queue.lies_in(leaving, level)
    now.fact("the level is in range", ~below(size, level))
    marks = [now.bit("is_full"), now.bit("has_word")]
    now.fact("the level's flags are right", same(marks, [same(level, size), some(level)]))
    now.fact("the addresses are the level apart", is_round(tail, head, level, depth))
    for name, place in (("read_address", head), ("write_address", tail)):
        now.fact("the addresses are in range", below(place, size))
        if depth.bit_count() > 1:
            is_last = [same(place, number(depth - 1))]
            now.fact("the addresses wrap", same(now.word(f"{name}_is_last"), is_last))
    is_placed = is_round(total(watched, left), head, queue.ahead, depth) & below(watched, size)
    is_stored = queue.follows & ~below(queue.ahead, left)
    now.fact("the chosen word is in the array", is_stored.implies(cell.gives(value), is_placed))


def system(kind: Kind, design: Design) -> System:
    options = design.options
    return System(partial(_rule, design), 2 * options.pipeline + 10 + min(options.fifo_depth, 16))


PROOF = Proof(
    by_induction(system, CODERS, has_arrays=True),
    left_to_verify=lambda design, module: LEFT,
    first_revision=2,
)
