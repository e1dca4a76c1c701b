"""Proving someone else's combinational decoder against a code."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from blockcoder.hdl.tools.toolchain import require_extra
from blockcoder.model.algebra.gf2 import Span, ones, parity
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
from blockcoder.sim.rtl.circuit import Circuit, Signal, sole_input
from blockcoder.sim.rtl.request import Rtl
from blockcoder.support.arguments import check_range, checked
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import Progress, quiet
from blockcoder.support.wording import errors_text

OUTPUTS = ("message", "syndrome", "corrected", "uncorrectable")
FLAGS = OUTPUTS[2:]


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


def _signals(circuit: Circuit, rtl: Rtl, code: Code) -> tuple[Signal, dict[str, Signal]]:
    """An output that is not named takes the role of its own name; the message is known by width."""
    outputs = {r: circuit.signal(rtl.ports[r], is_input=False) for r in OUTPUTS if r in rtl.ports}
    used = {port for signal in outputs.values() for port, _ in signal.pins}
    spare = [port for port in circuit.ports(is_input=False) if port.text not in used]
    outputs = {port.text: port for port in spare if port.text in OUTPUTS} | outputs
    wide = [port for port in spare if len(port.pins) == code.k and port.text not in OUTPUTS]
    if len(wide) == 1 and code.k not in (1, 2, code.r):
        outputs.setdefault("message", wide[0])
    if not outputs:
        raise Refusal(
            f"Which outputs of {circuit.name} are which? It has "
            f"{', '.join(port.text for port in spare) or 'none'}. Name at least one with "
            f"--port ROLE=SIGNAL; the roles are {', '.join(OUTPUTS)}."
        )
    received = (
        circuit.signal(rtl.ports["received"], is_input=True)
        if "received" in rtl.ports
        else sole_input(circuit, list(outputs.values()), "received")
    )
    widths = {"received": code.n, "message": code.k} | dict.fromkeys(FLAGS, 1)
    for role, signal in {"received": received, **outputs}.items():
        is_any_of = role in FLAGS and signal.text.startswith("{")
        if not is_any_of and len(signal.pins) != widths.get(role, len(signal.pins)):
            raise Refusal(
                f"{signal.text} has {len(signal.pins)} bits, but in this ({code.n},{code.k}) code "
                f"{role} has {widths[role]}. Check the code, or use --port {role}=SIGNAL."
            )
    return received, {role: outputs[role] for role in OUTPUTS if role in outputs}


class _Auditor:
    def __init__(self, circuit: Circuit, rtl: Rtl, code: Code, seconds: float) -> None:
        self.name, self.code, self.seconds = circuit.name, code, seconds
        self.received, self.signals = _signals(circuit, rtl, code)
        self.algebra = algebra = Algebra()
        try:
            self.word, self.right, cases = reference.decoding(algebra, code, fast_flags=False)
        except reference.TooLarge as cause:
            raise Refusal(f"No proof is within reach: {cause}. Ask for a lower --t.") from None
        self.clean = next(iter(cases.values()))
        run = circuit.run(algebra, dict(zip(self.received.pins, self.word, strict=True)))
        self.got = {role: run.closed(signal) for role, signal in self.signals.items()}
        self.got |= {role: [algebra.any(self.got[role])] for role in FLAGS if role in self.got}
        self.syndrome_mask = sum(mask for mask, _ in self.right["syndrome"])
        self.remarks: list[str] = []

    def check(self, text: str, given: Value, wanted: Mapping[str, Sequence[Value]]) -> Finding:
        """That the outputs are as wanted for every word for which `given` holds."""
        algebra = self.algebra

        def explain(setting: int) -> Counterexample:
            word = evaluate(algebra, self.word, setting)
            for role, values in wanted.items():
                got, right = (evaluate(algebra, v, setting) for v in (self.got[role], values))
                if got != right:
                    signal = self.signals[role]
                    is_any_of = len(values) < len(signal.pins)
                    shown = f"|{signal.text} = 1'h{got}" if is_any_of else signal.shown(got)
                    effect = f"{shown}, not {len(values)}'h{right:x}"
                    cause = f"{self.received.shown(word)}{self._error_in(word)}"
                    return Counterexample(f"for {cause}, {effect}", [{"received": word}])
            raise AssertionError("The counterexample does not break the claim.")

        wrong = algebra.any(algebra.differ(self.got[role], wanted[role]) for role in wanted)
        claim = Claim(text, algebra.both(given, wrong), explain)
        return decide(algebra, self.name, [claim], self.syndrome_mask, self.seconds)[0]

    def _error_in(self, word: int) -> str:
        result = self.code.decode(word)
        bits = ", ".join(map(str, ones(result.error)))
        flipped = f" (a codeword with bit{'s' * (',' in bits)} {bits} flipped)"
        return flipped if result.corrected else " (a codeword)" * (not result.syndrome)

    def as_the_model(self, *roles: str) -> dict[str, Sequence[Value]]:
        return {role: self.right[role] for role in roles if role in self.got}

    def corrections(self) -> Iterator[Finding]:
        code, (correctable,) = self.code, self.right["corrected"]
        errors = [errors_text(1, code.t)] * (code.t > 0) + ["listed pattern"] * bool(code.patterns)
        every = f"every {' and every '.join(errors)}"
        message, flags = self.as_the_model("message"), self.as_the_model(*FLAGS)
        for wanted, clean, corrected in (
            (message, "gives its message", "is corrected"),
            (flags, "raises no flag", "is reported as corrected, and not as uncorrectable"),
        ):
            if wanted:
                yield self.check(f"a codeword {clean}", self.clean, wanted)
            if wanted and errors:
                yield self.check(f"{every} {corrected}", correctable, wanted)

    def detection(self) -> tuple[list[Finding], str | None]:
        """The findings, and the kind of flags."""
        code, flags = self.code, self.as_the_model(*FLAGS)
        if not flags:
            return [], None
        exact = self.check("", self.right["uncorrectable"][0], flags)
        kind = {PROVED: "exact", FAILED: "fast"}.get(exact.verdict)
        most = code.t if code.patterns else code.d_at_least - 1 - code.t
        verb = (
            "raises uncorrectable alone" if "uncorrectable" in flags else "is not called corrected"
        )
        text = f"every {errors_text(code.t + 1, most)} {verb}"
        findings = [exact._replace(property=text)] * (most > code.t)
        if findings and kind != "exact":
            try:
                detectable = reference.with_errors(self.algebra, code, self.right["syndrome"], most)
                findings = [self.check(text, detectable, flags)]
            except reference.TooLarge as cause:
                findings = [Finding(self.name, text, NOT_PROVED, str(cause))]
        if kind == "exact":
            self.remarks.append(f"The flags are exact: every word that cannot be corrected {verb}.")
        elif kind and all(finding.verdict == PROVED for finding in findings):
            self.remarks.append(
                f"The flags are fast: past {max(most, code.t)} errors they can miss a word that "
                f"exact ones would catch. For example, {exact.detail.removeprefix('for ')}."
            )
        else:
            kind = None
        return findings, kind

    def changes_flagged_data(self) -> bool | None:
        if not {"message", "uncorrectable"} <= self.got.keys():
            return None
        if self.got["uncorrectable"] == [ZERO]:
            self.remarks.append("It never raises uncorrectable.")
            return False
        wiring = self.code.wiring
        offset = sum(parity(m & wiring.offset) << i for i, m in enumerate(wiring.message_masks))
        raw = reference.multiplied(self.algebra, self.word, wiring.message_masks, offset)
        kept = self.check("", self.got["uncorrectable"][0], {"message": raw})
        if kept.verdict == PROVED:
            self.remarks.append("It leaves the data of an uncorrectable word as it was received.")
        elif kept.verdict == FAILED:
            self.remarks.append(f"It changes data that it flags as uncorrectable: {kept.detail}.")
        return {PROVED: False, FAILED: True}.get(kept.verdict)

    def syndrome(self) -> Iterator[Finding]:
        """Any H of the code will do."""
        if "syndrome" not in self.got:
            return
        r, first = self.code.r, next(ones(self.syndrome_mask))
        masks = [
            flips & self.syndrome_mask for flips in changes(self.algebra, self.got["syndrome"], 0)
        ]
        rows = [mask >> first for mask in masks]
        if len(Span(rows)) < len(rows) == r:
            masks = [mask for mask, _ in self.right["syndrome"]]
        text = "the syndrome is made of parity checks of the code"
        finding = self.check(text, ONE, {"syndrome": [(mask, 0) for mask in masks]})
        yield finding
        if finding.verdict == PROVED and (rank := len(Span(rows))) < r:
            self.remarks.append(f"The syndrome shows only {rank} of the {r} checks.")
        elif finding.verdict == PROVED and rows != [1 << row for row in range(r)]:
            self.remarks.append("The syndrome is that of another H of the same code, not of ours.")


@checked
def audit(rtl: Rtl, code: Code, *, timeout: float = 600, progress: Progress = quiet) -> Audit:
    """What a combinational decoder does, for every received word. `timeout` is for each finding."""
    require_extra("prove", "pysat")
    check_range("The timeout", timeout, 1_000_000)
    circuit = Circuit(rtl, ("received", *OUTPUTS), progress)
    with deep_recursion():
        auditor = _Auditor(circuit, rtl, code, timeout)
        findings = [*auditor.corrections()]
        detections, flags = auditor.detection()
        changes_data = auditor.changes_flagged_data()
        findings += [*detections, *auditor.syndrome()]
    signals = {"received": auditor.received, **auditor.signals}
    remarks = [f"Taken as {', '.join(f'{r}={s.text}' for r, s in signals.items())}."]
    used = {port for signal in signals.values() for port, _ in signal.pins}
    if left := [port.text for port in circuit.ports(is_input=False) if port.text not in used]:
        remarks.append(f"Not checked: {', '.join(left)}. Give outputs a role with --port.")
    if missing := [role for role in ("message", "uncorrectable") if role not in signals]:
        remarks.append(f"Nothing is shown about {' or '.join(missing)}: no output has that role.")
    return Audit(circuit.name, findings, [*auditor.remarks, *remarks], flags, changes_data)
