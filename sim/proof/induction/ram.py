"""The RAM's promise for one address that may be any: a read gives the last value written."""

from functools import partial

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.folder import Design
from blockcoder.model.algebra.gf2 import row_masks
from blockcoder.model.stored.ram_words import Storage
from blockcoder.sim.proof.induction import ram_array, ram_facts
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    every,
    flipped,
    number,
    pick,
    same,
    some,
)
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import Known, decode, encode, own_array, summed, watch
from blockcoder.sim.proof.induction.prover import System, by_induction
from blockcoder.sim.proof.induction.ram_facts import Access, Watched, merged
from blockcoder.sim.proof.induction.ram_start import starts
from blockcoder.sim.proof.proof import Proof

CODERS = ("encoder", "decoder")
LEFT = "the log and rsp_corrected, the pace, first contents, injected or uncorrectable errors"


def _stage(now: Clock, options: Options, stage: int, field: str) -> Word:
    """A register that drives a port has that port's name."""
    names = [f"stage{stage}_{field}"]
    if stage == options.ram_read_latency + options.pipeline:
        names.append(f"old_{field}")
    if stage == options.ram_read_latency:
        names.append({"address": "landing_address", "has_read": "lands"}.get(field, field))
    return now.word(*(f"stages.{name}" for name in names))


def _data_path(
    now: Clock, storage: Storage, options: Options, address: Word
) -> tuple[Known, list[Known]]:
    """The watched word in the array, and what each stage has read of it."""
    code, latency = storage.code, options.ram_read_latency
    tag = summed(address, row_masks(storage.address_masks, code.n)) if storage.address_bits else []
    if options.ram_external:
        ram_array.answer(now, options, code.n)
    words = now.line("word", latency, code.n)
    reads = list(map(Known, now.flags("read", latency), now.line("message", latency, code.k)))
    received = now.nets(now.machine.netlist.pins("decoder")["received"])
    arriving = Known(reads[-1].holds & same(received, flipped(words[-1], tag)), reads[-1].message)
    decoding, _ = decode(now, options.pipeline, arriving)
    message, codeword = encode(now, code)
    if options.ram_external:
        ports = ram_array.macro(now, options, code.n)
    else:
        ports = own_array(now, code.n, options.ram_depth)
    cell = watch(now, ports, address, message, flipped(codeword, tag), YES)
    moves = _moves(now)
    now.shift(
        "read", latency, [ports.reads & same(ports.read_address, address) & cell.holds], moves
    )
    now.shift("word", latency, ports.read_data, moves)
    now.shift("message", latency, cell.message, moves)
    if now.in_reset:
        now.promises["a reset takes no request and stores nothing"] = ~(
            ports.writes | now.bit("req_ready")
        )
    if not ram_array.has_landing(options):
        return cell, [arriving, *decoding]
    has_read = [_stage(now, options, stage + 1, "has_read")[0] for stage in range(latency)]
    ram_array.landing_facts(now, reads, words, has_read)
    return cell, [
        *(Known(r.holds & h, r.message) for r, h in zip(reads, has_read, strict=True)),
        *decoding,
    ]


def _moves(now: Clock) -> Bit:
    return ~now.bit("rsp_valid") | now.bit("rsp_ready")


def _expect(now: Clock, options: Options, address: Word, cell: Known, length: int) -> list[Known]:
    """The watched word after each request on its way, by the ports alone, and the promise."""
    fills, moves, width = options.ram_fills, _moves(now), len(cell.message)
    after = list(map(Known, now.flags("sure", length + 1), now.line("after", length + 1, width)))
    taken = now.bit("req_valid") & now.bit("req_ready")
    is_here = taken & same(now.word("req_address"), address)
    mask = pick(is_here & now.bit("req_write"), now.word("req_mask"), [])
    is_sure = after[0].holds | every(mask)
    if fills:
        sweep = (now.bit(f"admission.sweep.{name}") for name in ("filling", "taken"))
        is_sure |= every(sweep) & same(now.word("admission.sweep.address"), address)
    now.shift("asked", length, [taken], moves, resets=True)
    now.shift("checked", length, [is_here if fills else is_here & is_sure], moves, resets=True)
    now.shift("sure", length + 1, [is_sure], moves, resets=fills)
    now.shift(
        "after",
        length + 1,
        merged(mask, now.word("req_data"), after[0].message),
        moves,
        resets=fills,
    )
    if now.in_reset:
        for place in range(0 if fills else length + 1):
            now.set(f"sure {place}", [cell.holds])
            now.set(f"after {place}", cell.message)
        return after
    valid, asked = now.bit("rsp_valid"), now.flags("asked", length)[-1]
    is_right = same(now.word("rsp_data"), after[-2].message) & ~now.bit("rsp_uncorrectable")
    checked = now.flags("checked", length)[-1]
    now.promises["every request gets one response, in order"] = same(
        [valid], [asked]
    ) & taken.implies(moves)
    now.promises["a read gives the last value written"] = checked.implies(is_right)
    now.fact("the response is right", same([valid], [asked]) & checked.implies(is_right))
    return after


def _accesses(
    now: Clock, options: Options, address: Word, reads: list[Known], after: list[Known]
) -> list[Access]:
    present = {
        "exclusive": options.ram_inject or options.ram_ports == 1,
        "stale": options.ram_ports == 1 and options.ram_scrub,
        "outside": options.ram_depth.bit_count() > 1,
    }
    accesses, length = [], len(reads) + 1
    for place, read in enumerate(reads):
        field = partial(_stage, now, options, place + 1)
        valid, answers, whole, exclusive, stale, outside = (
            field(name)[0] if present.get(name, True) else NO
            for name in ("valid", "answers", "whole", "exclusive", "stale", "outside")
        )
        is_here = valid & same(field("address"), address)
        asked, checked = now.flags("asked", length)[place], now.flags("checked", length)[place]
        now.fact("the requests are all there", same([asked], [valid & answers]))
        now.fact("an address in range is taken as such", ~(is_here & outside))
        now.fact("a watched request is known", checked.implies(is_here, after[place].holds))
        registers = (valid, is_here, field("mask"), field("data"), whole, exclusive, stale)
        accesses.append(Access(*registers, read, after[place]))
    return accesses


def _rule(design: Design, storage: Storage, now: Clock) -> None:
    options = design.options
    address = now.ghost("address", (options.ram_depth - 1).bit_length())
    now.assumed = below(address, number(options.ram_depth))
    now.assumed &= ~some(now.word("req_inject")) if options.ram_inject else YES
    cell, reads = _data_path(now, storage, options, address)
    after = _expect(now, options, address, cell, len(reads) + 1)
    accesses, store = _accesses(now, options, address, reads, after), now.bit("result.store")
    stores = store & same(now.word("result.address"), address)
    watched = Watched(accesses, after[-2], after[-1], cell, stores)
    ram_facts.in_order(now, watched)
    (ram_facts.with_one_port if options.ram_ports == 1 else ram_facts.with_two_ports)(
        now, options, watched
    )
    now.is_idle = ~(some(access.valid for access in accesses) | store | now.bit("rsp_valid"))
    starts(now, options, address, watched)


def system(kind: Kind, design: Design) -> System:
    options = design.options
    storage = Storage(design.code, (options.ram_depth - 1).bit_length() * options.ram_address_check)
    latency = options.ram_read_latency + options.pipeline + 1
    return System(partial(_rule, design, storage), 3 * latency + 4 + min(options.ram_depth, 8))


PROOF = Proof(
    by_induction(system, CODERS, has_arrays=True),
    left_to_verify=lambda design, module: LEFT,
    first_revision=2,
)
