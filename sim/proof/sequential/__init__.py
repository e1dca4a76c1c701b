"""The proof of a sequential decoder, in three parts.

1. Steps: from any values, each register of the data path takes what the algorithm says.
2. Control: by induction, each word goes through those steps once and in order, under any stalls.
3. For a small code, that the steps decode: every received word is tried against the code's H.

A new register of the data path needs an equation in the steps of its stage. A new counter needs an
entry in `Flow.counter_steps`. A new control bit needs an entry in `control._control_registers`,
and its next value and its invariant in the rule of its stage.
"""

import time
from collections.abc import Callable, Iterator, Mapping

from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.sim.earlier_sequential import shape_of
from blockcoder.sim.proof.claims import FAILED, NOT_PROVED, PROVED, Finding, no_answer
from blockcoder.sim.proof.exhaustion import OutOfTime
from blockcoder.sim.proof.gates import Unreadable
from blockcoder.sim.proof.induction.prover import induct
from blockcoder.sim.proof.proof import Proof
from blockcoder.sim.proof.sequential import (
    burst_steps,
    corrector_steps,
    counter_steps,
    earlier_solver_steps,
    erasure_steps,
    frame_steps,
    intake_steps,
    search_steps,
    skip_steps,
    solver_steps,
    timing,
    whole,
    word_steps,
)
from blockcoder.sim.proof.sequential.control import control_system
from blockcoder.sim.proof.sequential.decoder import Decoder, has_earlier_names
from blockcoder.sim.proof.sequential.equations import Equation
from blockcoder.sim.proof.sequential.extra_rows import check_extra_rows
from blockcoder.sim.proof.sequential.stage_rules import can_count_unread
from blockcoder.sim.proof.serial.any_length import detector

# The equations that make up each property, by its name.
Properties = Mapping[str, Callable[[Decoder], Iterator[Equation]]]

# The adders that count the roots of more lanes than this take too long to prove.
MOST_LANES_COUNTED = 128
ANY_VALUES = "from any values in its registers"
TIMING = "its rate, and the latency of words back to back, are those of its header"
RATE = "its rate is that of its header"
EVERY_WORD = "every word is decoded or flagged as the code says"
ONE_WORD = "any one word after a reset is decoded or flagged as the code says"


def _arithmetic(decoder: Decoder) -> Properties:
    """The steps whose registers every release has had."""
    shape = decoder.shape
    if shape.code.t == 0:
        return {"a beat is added to the remainder": intake_steps.remainder_steps}
    if shape.code.burst:
        return {
            "a beat is added to the syndrome": intake_steps.syndrome_steps,
            "the search starts from the syndrome, and steps on": burst_steps.sequence_steps,
            "a trap is a run of zeros where a whole burst fits": burst_steps.trap_steps,
            "the errors are the burst behind each trap": burst_steps.error_steps,
        }
    solver = earlier_solver_steps if decoder.has_earlier_names else solver_steps
    steps = {
        "a beat is added to each power sum": intake_steps.syndrome_steps,
        "the key equation starts from all the power sums": solver.start_steps,
        "each round is one of Berlekamp and Massey's algorithm": solver.round_steps,
        "the search starts from the solution, and steps on by one beat": search_steps.term_steps,
        "the search finds errors only at the locator's roots": search_steps.root_steps,
    }
    if shape.t_choices:
        steps["a frame skips the rounds beyond the roots of its t"] = skip_steps.skip_steps
    if shape.lanes <= MOST_LANES_COUNTED:
        steps["the roots in a beat are counted"] = search_steps.count_steps
    if not shape.is_binary:
        steps["each error's value is that of Forney's formula"] = search_steps.forney_steps
    return steps


def _bookkeeping(decoder: Decoder) -> Properties:
    """The steps that count, store and correct."""
    steps = {"each counter steps through its places": counter_steps.place_steps}
    if decoder.shape.code.t == 0:
        if decoder.gives_message:
            steps["the message passes, less its offset"] = intake_steps.detector_message_steps
        return steps
    if decoder.gives_message:
        steps["the message enters the buffer less its offset"] = intake_steps.message_steps
        steps["the buffer is written and read at its addresses"] = counter_steps.array_steps
    if decoder.shape.extra_checks:
        steps["the extra checks are summed"] = intake_steps.extra_check_steps
    if decoder.shape.frames:
        steps["a frame's length is taken down and judged"] = frame_steps.entry_steps
        steps["the search counts down a frame's beats"] = frame_steps.countdown_steps
        steps["each beat is marked with its part of the message"] = frame_steps.mark_steps
    if decoder.shape.erasures:
        steps["the marked symbols are listed with their locations"] = erasure_steps.list_steps
    if decoder.shape.erasures and decoder.splitter:
        steps["each word's marks wait for their turn"] = erasure_steps.splitter_steps
    if decoder.splitter:
        steps["each word's power sums wait in their slot"] = word_steps.splitter_steps
        steps["the solutions for a frame's words are gathered"] = word_steps.collector_steps
    if decoder.aligner and decoder.shape.code.burst:
        steps["the remainder is scaled by a frame's length"] = burst_steps.aligner_steps
    elif decoder.aligner:
        steps["the factors follow a frame's length"] = word_steps.factor_steps
        steps["each power sum is multiplied by its factor"] = word_steps.aligner_steps
    if not decoder.shape.code.burst:
        steps["the locator's degree travels with its word"] = corrector_steps.degree_steps
    elif decoder.shape.frames:
        steps["a framing error travels with its frame"] = corrector_steps.degree_steps
    steps["the errors are undone and counted"] = corrector_steps.correction_steps
    return steps


class _Prover:
    """Gathers the findings on one decoder. The steps share one time limit."""

    def __init__(self, decoder: Decoder, module: str, seconds: float) -> None:
        self.decoder = decoder
        self.module = module
        self.seconds = seconds
        self.deadline = time.monotonic() + seconds
        self.findings: list[Finding] = []

    @property
    def is_all_proved(self) -> bool:
        return all(finding.verdict == PROVED for finding in self.findings)

    def _verdict(self, equations: Iterator[Equation], method: str) -> tuple[str, str]:
        try:
            for equation in equations:
                if counterexample := equation.counterexample(self.deadline):
                    return FAILED, counterexample
                if time.monotonic() > self.deadline:
                    raise OutOfTime
        except OutOfTime:
            return NOT_PROVED, no_answer(self.seconds)
        doubt = self.decoder.netlist.doubt
        return (NOT_PROVED, doubt) if doubt else (PROVED, method)

    def decide(self, properties: Properties, method: str) -> None:
        for name, equations in properties.items():
            verdict = self._verdict(equations(self.decoder), method)
            self.findings.append(Finding(self.module, name, *verdict))

    def induct(self) -> None:
        netlist, system = control_system(self.decoder)
        doubt = "" if self.is_all_proved else "it rests on a step that is not proved"
        design = self.decoder.design
        self.findings += induct(design, self.module, netlist, system, self.seconds, doubt)

    def conclude(self, properties: Properties, method: str) -> None:
        """As `decide`, for properties that rest on all those before."""
        if self.is_all_proved:
            self.decide(properties, method)
            return
        doubt = "it rests on a property that is not proved"
        self.findings += [Finding(self.module, name, NOT_PROVED, doubt) for name in properties]


def _leaves_buffer(design: Design) -> bool:
    """Whether it is left to `verify` that the buffer holds just the beats that will be read."""
    shape = shape_of(design.code, design.options, design.revision)
    if shape.code.t == 0 or design.options.sequential == "locate":
        return False
    return not can_count_unread(shape)


def _prove(design: Design, module: ModuleInfo, seconds: float) -> list[Finding]:
    if detector.has_delay_line(design):
        return detector.prove(design, module, seconds)
    decoder = Decoder(design, module)
    if decoder.shape.code.t and decoder.shape.extra_checks:
        check_extra_rows(decoder.shape)
    prover = _Prover(decoder, module.name, seconds)
    try:
        prover.decide(_arithmetic(decoder), ANY_VALUES)
        if not decoder.has_earlier_names:
            prover.decide(_bookkeeping(decoder), ANY_VALUES)
            prover.induct()
            if timing.is_timed(decoder.shape):
                name = TIMING if decoder.shape.code.t else RATE
                prover.conclude({name: timing.rate_and_latency}, "by running its control")
        if whole.is_small(decoder.shape):
            is_one_word = decoder.has_earlier_names or _leaves_buffer(design)
            name = ONE_WORD if is_one_word else EVERY_WORD
            prover.conclude({name: whole.every_word}, whole.method(decoder.shape))
    except Unreadable:
        # A fault that has been found says more than a register that is missing.
        if all(finding.verdict != FAILED for finding in prover.findings):
            raise
    return prover.findings


def _left_to_verify(design: Design, module: ModuleInfo) -> str:
    if detector.has_delay_line(design):
        return ""
    shape = shape_of(design.code, design.options, design.revision)
    parts = []
    if has_earlier_names(design, module):
        parts.append("the control, the flags, the buffer and the handshake of an earlier release")
    elif not timing.is_timed(shape):
        parts.append("its rate")
    if _leaves_buffer(design):
        parts.append("that each frame takes from the buffer just the beats that it put in")
    if shape.code.t and not shape.code.burst and shape.lanes > MOST_LANES_COUNTED:
        parts.append("the count of the roots in a beat")
    if min(shape.code.burst, shape.width) > burst_steps.MOST_GROUPS_COUNTED:
        parts.append("the count of the errors in a beat")
    if not whole.is_small(shape):
        parts.append("the theorem that the proved steps decode")
    return "; ".join(parts)


PROOF = Proof(_prove, left_to_verify=_left_to_verify)
