"""Proving someone else's combinational decoder against a code."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from blockcoder.hdl.tools.toolchain import require_extra
from blockcoder.model.algebra.gf2 import Span, ones
from blockcoder.model.code import Code
from blockcoder.sim.proof import reference
from blockcoder.sim.proof.algebra import ONE, ZERO, Algebra, Value
from blockcoder.sim.proof.claims import (
    FAILED,
    NOT_PROVED,
    PROVED,
    Claim,
    Counterexample,
    Finding,
    decide,
)
from blockcoder.sim.proof.exhaustion import changes, evaluate
from blockcoder.sim.proof.netlist import deep_recursion
from blockcoder.sim.rtl.circuit import Circuit, Signal
from blockcoder.sim.rtl.request import Rtl, naming_role
from blockcoder.sim.rtl.roles import FLAGS, OUTPUTS, ROLES, signals_by_role
from blockcoder.support.arguments import check_range, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option
from blockcoder.support.terminal import Progress, quiet
from blockcoder.support.wording import errors_text

# The bits of some outputs, by role.
Outputs = Mapping[str, Sequence[Value]]


class Audit(NamedTuple):
    """`findings` are what a decoder must do. `remarks` tell how it does what is left to it.

    `flags` is "exact" or "fast". It and `changes_flagged_data` are None where they are not known.
    """

    module: str
    findings: list[Finding]
    remarks: list[str]
    flags: str | None
    changes_flagged_data: bool | None

    @property
    def passed(self) -> bool:
        """Whether every finding is proved."""
        return all(finding.verdict == PROVED for finding in self.findings)


class _Auditor:
    """Runs a decoder on a symbolic received word, and compares its outputs with the right ones."""

    def __init__(
        self, circuit: Circuit, signals: Mapping[str, Signal], code: Code, seconds: float
    ) -> None:
        self.name = circuit.name
        self.signals = signals
        self.code = code
        self.seconds = seconds
        self.algebra = Algebra()
        try:
            self.word, self.right, cases = reference.decoding(self.algebra, code, fast_flags=False)
        except reference.TooLarge as cause:
            advice = f"Ask for a lower {option('t')}."
            raise Refusal(f"No proof is within reach: {cause}. {advice}") from None
        self.is_codeword = next(iter(cases.values()))
        (self.is_correctable,) = self.right["corrected"]
        (self.is_uncorrectable,) = self.right["uncorrectable"]
        self.syndrome_variables = sum(mask for mask, _ in self.right["syndrome"])
        run = circuit.run(self.algebra, dict(zip(signals["received"].pins, self.word, strict=True)))
        # What the decoder gives, by role.
        self.got = {role: run.closed(signals[role]) for role in OUTPUTS if role in signals}
        for flag in FLAGS:
            if flag in self.got:
                self.got[flag] = [self.algebra.any(self.got[flag])]
        self.remarks: list[str] = []

    def check(self, text: str, given: Value, wanted: Outputs) -> Finding:
        """That the outputs are as wanted for every word for which `given` holds."""
        algebra = self.algebra
        is_wrong = algebra.any(algebra.differ(self.got[role], wanted[role]) for role in wanted)
        claim = Claim(text, algebra.both(given, is_wrong), partial(self._counterexample, wanted))
        (finding,) = decide(algebra, self.name, [claim], self.syndrome_variables, self.seconds)
        return finding

    def _counterexample(self, wanted: Outputs, setting: int) -> Counterexample:
        """The word that these values of the variables make, and its first wrong output."""
        word = evaluate(self.algebra, self.word, setting)
        for role, values in wanted.items():
            got = evaluate(self.algebra, self.got[role], setting)
            right = evaluate(self.algebra, values, setting)
            if got == right:
                continue
            signal = self.signals[role]
            is_or_of_several = len(values) < len(signal.pins)
            shown = f"|{signal.text} = 1'h{got}" if is_or_of_several else signal.shown(got)
            text = f"for {self._describe(word)}, {shown}, not {len(values)}'h{right:x}"
            return Counterexample(text, [{"received": word}])
        raise AssertionError("The counterexample does not break the claim.")

    def _describe(self, word: int) -> str:
        shown = self.signals["received"].shown(word)
        result = self.code.decode(word)
        if result.uncorrectable:
            return shown
        if not result.corrected:
            return f"{shown} (a codeword)"
        bits = [str(bit) for bit in ones(result.error)]
        noun = "bit" if len(bits) == 1 else "bits"
        return f"{shown} (a codeword with {noun} {', '.join(bits)} flipped)"

    def _right_values(self, *roles: str) -> Outputs:
        """For those of these roles that the decoder has."""
        return {role: self.right[role] for role in roles if role in self.got}

    def corrections(self) -> Iterator[Finding]:
        """What the decoder does with codewords, and with the errors that it must correct."""
        kinds_of_error = []
        if self.code.t:
            kinds_of_error.append(f"every {errors_text(1, self.code.t, self.code.symbol_bits)}")
        if self.code.patterns:
            kinds_of_error.append("every listed pattern")
        errors = " and ".join(kinds_of_error)
        if message := self._right_values("message"):
            yield self.check("a codeword gives its message", self.is_codeword, message)
            if errors:
                yield self.check(f"{errors} is corrected", self.is_correctable, message)
        if flags := self._right_values(*FLAGS):
            yield self.check("a codeword raises no flag", self.is_codeword, flags)
            if errors:
                text = f"{errors} is reported as corrected, and not as uncorrectable"
                yield self.check(text, self.is_correctable, flags)

    def _detects_up_to(self, errors: int, text: str, flags: Outputs) -> Finding:
        try:
            given = reference.with_errors(self.algebra, self.code, self.right["syndrome"], errors)
            return self.check(text, given, flags)
        except reference.TooLarge as cause:
            return Finding(self.name, text, NOT_PROVED, str(cause))

    def detection(self) -> tuple[list[Finding], str | None]:
        """What it does with more errors than it corrects: the findings, and the kind of flags."""
        code = self.code
        flags = self._right_values(*FLAGS)
        if not flags:
            return [], None
        detectable = code.t if code.patterns else code.d_at_least - 1 - code.t
        must_detect = detectable > code.t
        if "uncorrectable" in flags:
            reaction = "raises uncorrectable alone"
        else:
            reaction = "is not called corrected"
        text = f"every {errors_text(code.t + 1, detectable, code.symbol_bits)} {reaction}"

        # Exact flags are right for every word, so also for those that must be detected.
        exact = self.check(text, self.is_uncorrectable, flags)
        if exact.verdict == PROVED:
            remark = f"The flags are exact: every word that cannot be corrected {reaction}."
            self.remarks.append(remark)
            return [exact] if must_detect else [], "exact"
        findings = [self._detects_up_to(detectable, text, flags)] if must_detect else []
        if exact.verdict != FAILED or any(finding.verdict != PROVED for finding in findings):
            return findings, None
        self.remarks.append(
            f"The flags are fast: past {max(detectable, code.t)} errors they can miss a word that "
            f"exact ones would catch. For example, {exact.detail.removeprefix('for ')}."
        )
        return findings, "fast"

    def changes_flagged_data(self) -> bool | None:
        """Whether the message of a word that it calls uncorrectable is not the received one."""
        if "message" not in self.got or "uncorrectable" not in self.got:
            return None
        (is_flagged,) = self.got["uncorrectable"]
        if is_flagged == ZERO:
            self.remarks.append("It never raises uncorrectable.")
            return False
        wiring = self.code.wiring
        offset = wiring.message_in(wiring.offset)
        uncorrected = reference.multiplied(self.algebra, self.word, wiring.message_masks, offset)
        kept = self.check("", is_flagged, {"message": uncorrected})
        if kept.verdict == PROVED:
            self.remarks.append("It leaves the data of an uncorrectable word as it was received.")
            return False
        if kept.verdict == FAILED:
            self.remarks.append(f"It changes data that it flags as uncorrectable: {kept.detail}.")
            return True
        return None

    def syndrome(self) -> Iterator[Finding]:
        """Any H of the code will do, so each bit of the syndrome must be some sum of our own."""
        if "syndrome" not in self.got:
            return
        r = self.code.r
        # Those sums are read off at a codeword, and then proved for every word.
        measured = changes(self.algebra, self.got["syndrome"], 0)
        first_variable = next(ones(self.syndrome_variables))
        rows = [(mask & self.syndrome_variables) >> first_variable for mask in measured]
        rank = len(Span(rows))
        our_rows = [1 << row for row in range(r)]
        if len(rows) == r and rank < r:
            # It has a bit for each check, yet misses some. Show where it differs from ours.
            rows = our_rows
        wanted = reference.multiplied(self.algebra, self.right["syndrome"], rows)
        text = "the syndrome is made of parity checks of the code"
        finding = self.check(text, ONE, {"syndrome": wanted})
        if finding.verdict != PROVED:
            yield finding
        elif rank == 0:
            yield self._constant_syndrome(text)
        else:
            yield finding
            if rank < r:
                self.remarks.append(f"The syndrome shows only {rank} of the {r} checks.")
            elif rows != our_rows:
                remark = "The syndrome is that of another H of the same code, not of ours."
                self.remarks.append(remark)

    def _constant_syndrome(self, text: str) -> Finding:
        codeword = self.code.encode(0)
        one_bit_off = (codeword ^ (1 << bit) for bit in range(self.code.n))
        word = next(word for word in one_bit_off if self.code.syndrome(word))
        name = self.signals["syndrome"].text
        detail = f"{name} is constant: it is 0 even for {self._describe(word)}"
        return Finding(self.name, text, FAILED, detail, [{"received": word}])


def _remarks_on_roles(circuit: Circuit, signals: Mapping[str, Signal]) -> list[str]:
    roles = ", ".join(f"{role}={signal.text}" for role, signal in signals.items())
    remarks = [f"Taken as {roles}."]
    if unchecked := circuit.outputs_outside(signals.values()):
        advice = f"Give outputs a role with {naming_role('ROLE')}."
        remarks.append(f"Not checked: {', '.join(unchecked)}. {advice}")
    if missing := [role for role in ("message", "uncorrectable") if role not in signals]:
        remarks.append(f"Nothing is shown about {' or '.join(missing)}: no output has that role.")
    return remarks


@checked
def audit(rtl: Rtl, code: Code, *, timeout: float = 600, progress: Progress = quiet) -> Audit:
    """What a combinational decoder does, for every received word. `timeout` is for each finding."""
    if code.depth > 1:
        raise Refusal("An audit is of one word's decoder. Give the code without its interleaving.")
    require_extra("prove", "pysat")
    check_range("The timeout", timeout, 1_000_000)
    circuit = Circuit(rtl, ROLES, progress)
    with deep_recursion():
        signals = signals_by_role(circuit, rtl, code)
        auditor = _Auditor(circuit, signals, code, timeout)
        findings = list(auditor.corrections())
        detections, flags = auditor.detection()
        findings += detections
        changes_data = auditor.changes_flagged_data()
        findings += auditor.syndrome()
    remarks = auditor.remarks + _remarks_on_roles(circuit, signals)
    return Audit(circuit.name, findings, remarks, flags, changes_data)
