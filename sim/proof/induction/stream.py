"""The word-wide streams: the chosen word leaves as whatever the proved core makes of it."""

from functools import partial

from blockcoder.hdl.kinds import Kind
from blockcoder.hdl.kinds.stream import axi_name
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.induction.bits import same
from blockcoder.sim.proof.induction.clock import Clock
from blockcoder.sim.proof.induction.parts import Known, move_coder, run_coder
from blockcoder.sim.proof.induction.prover import System, by_induction
from blockcoder.sim.proof.induction.queue import Queue
from blockcoder.sim.proof.proof import Proof

CODERS = ("core",)


def _rule(kind: Kind, design: Design, now: Clock) -> None:
    code, pipeline, is_axi = design.code, design.options.pipeline, design.options.stream == "axi"
    name, flags = axi_name if is_axi else str, ["corrected", "uncorrectable"] * kind.decodes
    source, size, result = (
        ("received", code.n, "message") if kind.decodes else ("message", code.k, "codeword")
    )
    width = code.n + code.k - size
    word, last = now.ghost("word", size), now.ghost("last", 1)
    wanted = now.ghost("wanted", width + len(flags))
    given = Known(same(now.nets(now.machine.netlist.pins("core")[source]), word), wanted)
    held, valid = run_coder(now, "core", pipeline, given, {result: width} | dict.fromkeys(flags, 1))
    move_coder(now, "core", pipeline, given)

    shown = ["m_axis_tuser"] * kind.decodes if is_axi else [f"out_{flag}" for flag in flags]
    is_right = same(now.word(name("out_data")), wanted[:width]) & same(
        now.word(name("out_last")), last
    )
    is_right &= same([bit for port in shown for bit in now.word(port)], wanted[width:])
    is_offered = same(now.word(name("in_data"))[:size], word) & same(
        now.word(name("in_last")), last
    )
    queue = Queue(now, pipeline + 2, pipeline + 1, name)
    queue.promise(is_offered, is_right)

    lasts = now.word("stage_last") if pipeline else []
    spare = [bit for field in ("data", *flags, "last") for bit in now.word(f"spare_{field}")]
    is_spare_full, is_full = now.bit("spare_full"), now.bit(name("out_valid"))
    stages = [
        (v, h.gives(wanted) & same([end], last))
        for v, h, end in zip(valid, held, lasts, strict=True)
    ]
    queue.lies_in([*stages, (is_spare_full, same(spare, [*wanted, *last])), (is_full, is_right)])
    now.fact("the spare fills last", is_spare_full.implies(is_full))


def system(kind: Kind, design: Design) -> System:
    return System(partial(_rule, kind, design), 2 * design.options.pipeline + 8)


PROOF = Proof(by_induction(system, CODERS), first_revision=2)
