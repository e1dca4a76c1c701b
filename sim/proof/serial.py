"""The claims about the serial coders, from a reset in any state.

The handshake is explored state by state, with symbols for the data. Stalls of any length lead
back to states already seen, so the only bound is the number of words.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from blockcoder.hdl.kinds import KINDS, Kind
from blockcoder.hdl.output.folder import Design
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value, negate
from blockcoder.sim.proof.claims import Claim, Counterexample
from blockcoder.sim.proof.exhaustion import evaluate
from blockcoder.sim.proof.netlist import Machine, Netlist, Ports
from blockcoder.sim.proof.parallel import reset_inputs, trace
from blockcoder.sim.proof.proof import Proof, by_claims
from blockcoder.sim.proof.reference import decoding, encoded

LONGEST, LONGEST_WITH_STALLS, MOST_CHECK_BITS = 300, 16, 24
WORDS_WITH_STALLS = 3
ONE_WORD = "any one word after a reset comes out right"
MOST_STATES = 20_000
# Whether the source offers a beat, and whether the sink takes one.
STEADY, ANY_TRAFFIC = ((1, 1),), ((1, 1), (1, 0), (0, 1), (0, 0))


class Word(NamedTuple):
    """Beats in and out. The data and the flags are `promised` for some words only."""

    inputs: list[list[Value]]
    outputs: list[Ports]
    promised: Value
    syndrome: Sequence[Value]


def _word(design: Design, algebra: Algebra, decodes: bool) -> Word:
    code, width = design.code, design.options.serial_width
    order = -1 if code.bit_order == "msb" else 1

    def cut(vector: Sequence[Value], filler: Sequence[Value]) -> list[list[Value]]:
        bits = [*vector[::order], *filler]
        return [bits[i : i + width][::order] for i in range(0, len(vector), width)]

    if decodes:
        sent, outputs, cases = decoding(algebra, code, design.options.flags == "fast")
        wanted, promised, syndrome = (
            outputs["message"],
            algebra.any(cases.values()),
            outputs["syndrome"],
        )
        flags = {f"out_{flag}": outputs[flag] for flag in ("corrected", "uncorrectable")}
    else:
        sent = algebra.variables(code.k, linear=code.n <= LONGEST)
        wanted, promised, syndrome, flags = encoded(algebra, code, sent), ONE, [], {}
    leaving: list[Ports] = [{"out_data": beat, **flags} for beat in cut(wanted, [ZERO] * width)]
    return Word(cut(sent, algebra.variables(width)), leaving, promised, syndrome)


class _State(NamedTuple):
    """The registers, the beats that went in and came out, and on which sides a beat waits."""

    registers: tuple[Value, ...]
    sent: int
    seen: int
    offered: bool
    waiting: bool


class _Undecided(Exception):
    pass


class _Explorer:
    def __init__(self, design: Design, machine: Machine, words: Sequence[Word]) -> None:
        self.design, self.machine, self.algebra, self.words = (
            design,
            machine,
            machine.algebra,
            words,
        )
        self.entering = [beat for word in words for beat in word.inputs]
        self.beats_out = len(words[0].outputs)
        self.clock_level, *self.idle_data = self.algebra.variables(1 + design.options.serial_width)
        self.valid_in: dict[tuple[_State, int], bool] = {}
        self.parents: dict[_State, tuple[_State | None, Ports]] = {}
        # Each condition under which something is wrong: what, in which state, for which inputs.
        self.faults: dict[Value, tuple[str, _State, Ports]] = {}

    def explore(self, traffic: Sequence[tuple[int, int]]) -> None:
        machine = self.machine
        resetting = reset_inputs(self.design, True)
        machine.apply({**resetting, "in_valid": [ZERO]})
        (early,) = machine.read("out_valid") if self.design.options.reset_is_async else [ZERO]
        machine.apply(resetting)
        machine.clock()
        start = _State(tuple(machine.state.values()), 0, 0, False, False)
        self.parents[start] = (None, machine.history[-1])
        self.faults[early] = ("out_valid waits for a clock to fall", start, machine.history[-1])
        pending, steady = deque([start]), dict[_State, _State]()
        while pending and ONE not in self.faults:
            if len(self.parents) > MOST_STATES:
                raise _Undecided(f"it has more than {MOST_STATES} states")
            state = pending.popleft()
            for offers, takes in traffic:
                is_offered = (offers or state.offered) and state.sent < len(self.entering)
                following = self._step(state, is_offered, takes)
                steady.setdefault(state, following)
                if following not in self.parents:
                    self.parents[following] = (state, machine.history[-1])
                    pending.append(following)
        if ONE not in self.faults:
            self._check_progress(steady)

    def _check_progress(self, steady: dict[_State, _State]) -> None:
        finishing = {state for state in steady if state.seen == len(self.words) * self.beats_out}
        for state in steady:
            path = set()
            while state not in finishing:
                if state in path:
                    self.faults[ONE] = ("the output never comes", state, self.parents[state][1])
                    return
                path.add(state)
                state = steady[state]
            finishing |= path

    def _level(self, port: str) -> bool:
        (value,) = self.machine.read(port)
        if value not in (ZERO, ONE):
            raise _Undecided(f"{port} depends on the data, or on the state before the reset")
        return value == ONE

    def _step(self, state: _State, offers: int, takes: int) -> _State:
        machine = self.machine
        machine.state = dict(zip(machine.state, state.registers, strict=True))
        data = self.entering[state.sent] if offers else self.idle_data
        handshake = {"in_data": data, "in_valid": [(int(offers), 0)], "out_ready": [(takes, 0)]}
        machine.apply({**reset_inputs(self.design, False), "clk": [self.clock_level], **handshake})
        valid, accepts = self._level("out_valid"), self._level("in_ready")
        faults = self._faults(state, valid)
        if self.valid_in.setdefault((state, offers), valid) != valid:
            faults["out_valid depends on out_ready"] = ONE
        for text, fault in faults.items():
            self.faults.setdefault(fault, (text, state, machine.history[-1]))
        machine.clock()
        registers = tuple(machine.state.values())
        # One set of symbols stands for all idle data, which is sound while none of it is stored.
        idle = sum(mask for mask, _ in (self.clock_level, *self.idle_data))
        if any(self.algebra.support(value) & idle for value in registers):
            raise _Undecided("it stores the level of clk, or in_data while in_valid is 0")
        sent, seen = state.sent + (offers and accepts), state.seen + (valid and takes)
        return _State(registers, sent, seen, bool(offers and not accepts), valid and not takes)

    def _faults(self, state: _State, valid: bool) -> dict[str, Value]:
        if not valid:
            return {"out_valid falls before its beat is taken": ONE} if state.waiting else {}
        turn, index = divmod(state.seen, self.beats_out)
        is_lean = self.design.options.serial == "lean" and not self.words[0].syndrome
        needed = (turn + (not is_lean)) * len(self.words[0].inputs)
        if turn == len(self.words) or state.sent < needed:
            return {"out_valid is 1 although no output is due": ONE}
        algebra, word, (last,) = self.algebra, self.words[turn], self.machine.read("out_last")
        return {"out_last is wrong": negate(last) if index == self.beats_out - 1 else last} | {
            f"{port} is wrong": algebra.both(
                word.promised, algebra.differ(self.machine.read(port), v)
            )
            for port, v in word.outputs[index].items()
        }

    def explain(self, setting: int) -> Counterexample:
        fault = next(f for f in self.faults if evaluate(self.algebra, [f], setting))
        state: _State | None
        text, state, ports = self.faults[fault]
        history = [ports]
        while state:
            state, ports = self.parents[state]
            history.insert(0, ports)
        self.machine.history = history
        inputs = trace(self.machine, setting)
        names = ("in_data", "in_valid", "out_ready")
        shown = "; ".join(f"{p} = {' '.join(f'{step[p]:x}' for step in inputs[1:])}" for p in names)
        return Counterexample(f"{text} after a reset and these clocks: {shown}", inputs)


def _is_short(design: Design) -> bool:
    return design.code.n <= LONGEST and design.code.r <= MOST_CHECK_BITS


def reaches(kind: Kind, design: Design) -> bool:
    return _is_short(design) or (kind.encodes and design.options.serial == "lean")


def _long_word(design: Design, netlist: Netlist, algebra: Algebra) -> Claim:
    """For a lean encoder. It has few registers, so one pass that keeps no states is quick."""
    word, machine = _word(design, algebra, decodes=False), Machine(netlist, algebra)
    machine.apply(reset_inputs(design, True))
    moving = {**reset_inputs(design, False), "clk": [ZERO], "in_valid": [ONE], "out_ready": [ONE]}
    broken, beat = ZERO, 0
    for beat, wanted in enumerate(word.outputs):
        machine.clock()
        machine.apply({**moving, "in_data": word.inputs[beat % len(word.inputs)]})
        machine.history.clear()
        levels = {
            "out_valid": 1,
            "in_ready": beat < len(word.inputs),
            "out_last": wanted is word.outputs[-1],
        }
        ports = {**wanted, **{port: [(int(level), 0)] for port, level in levels.items()}}
        broken = algebra.any(algebra.differ(machine.read(p), values) for p, values in ports.items())
        if broken != ZERO:
            break

    def explain(setting: int) -> Counterexample:
        inputs = [
            {"in_data": evaluate(algebra, values, setting)} for values in word.inputs[: beat + 1]
        ]
        return Counterexample(f"beat {beat + 1} after a reset is wrong", inputs)

    doubt = f"beat {beat + 1} is not plainly linear" * (wanted is not word.outputs[-1])
    return Claim(ONE_WORD, broken, explain, doubt)


def claims(
    kind: Kind, design: Design, netlist: Netlist, algebra: Algebra
) -> tuple[list[Claim], Sequence[Value]]:
    if reaches(kind, design) and not _is_short(design):
        return [_long_word(design, netlist, algebra)], []
    first = _word(design, algebra, kind.decodes)

    def claim(name: str, words: Sequence[Word], traffic: Sequence[tuple[int, int]]) -> Claim:
        explorer, doubt = _Explorer(design, Machine(netlist, algebra), words), ""
        try:
            explorer.explore(traffic)
        except _Undecided as cause:
            doubt = str(cause)
        return Claim(name, algebra.any(explorer.faults), explorer.explain, doubt)

    made = [claim(ONE_WORD, [first], STEADY)]
    if design.code.n <= LONGEST_WITH_STALLS:
        words = [_word(design, algebra, kind.decodes) for _ in range(WORDS_WITH_STALLS)]
        name = f"any {len(words)} words after a reset come out right, under any stalls"
        made.append(claim(name, words, ANY_TRAFFIC))
    return made, first.syndrome


PROOF = Proof(by_claims(claims), lambda design, module: reaches(KINDS[module.kind], design))
