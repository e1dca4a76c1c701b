"""Running `verify` and `prove` on the mutants of one module, the likelier checker first."""

import hashlib
import tempfile
import time
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.mutation.faults import choose_faults
from benchmarks.mutation.judge import SAME, compare
from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.hdl.output.folder import Design
from blockcoder.model.code import Code
from blockcoder.sim.proof.claims import FAILED, PROVED
from blockcoder.sim.prove import UNREAD, prove
from blockcoder.sim.verify import UNFINISHED, simulate

ROOT = Path(__file__).parents[2]
KEPT = Path("build/bench/mutation")
MUTANTS_IN_A_SIMULATION = 40
SOUND_PROOF_SECONDS = 600
# The proof of a mutant first gets this many times as long as that of the sound file took.
FIRST_TRY = 2
SECOND_TRY_SECONDS = 60

# What becomes of a mutant.
VERIFY_FAILS = "`verify` fails"
PROVE_FAILS = "`prove` fails"
NOT_PROVED = "not proved"
SURVIVES = "survive"
HARMLESS = "change nothing"
HARMLESS_BUT_NOT_PROVED = "change nothing, but not proved"
FATES = (VERIFY_FAILS, PROVE_FAILS, NOT_PROVED, SURVIVES, HARMLESS, HARMLESS_BUT_NOT_PROVED)
_PASSES = "passes"


class Outcome(NamedTuple):
    """`judgement` is what ABC says of the mutant, if it had to be asked."""

    fault: str
    fate: str
    judgement: str = ""


@cache
def _checkers_digest() -> str:
    """A hash of the code that the answers depend on."""
    digest = hashlib.sha256()
    for folder in ("sim", "model", "benchmarks/mutation"):
        for file in sorted((ROOT / folder).rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


class _Trial:
    """The checks on texts of a design's one module. Each answer is kept in the folder `kept`."""

    def __init__(self, design: Design, kept: Path) -> None:
        self.design = design
        (self.module,) = design.modules
        self.sound = design.source(self.module).read_text()
        self.kept = kept
        kept.mkdir(parents=True, exist_ok=True)
        self.seconds_when_sound = self._time_sound_proof()

    def _answer_file(self, check: str, text: str) -> Path:
        key = hashlib.sha256((_checkers_digest() + self.sound + text).encode()).hexdigest()
        return self.kept / f"{key[:24]}.{check}"

    def _verify_file(self, text: str, effort: float) -> Path:
        return self._answer_file("verify" if effort == 1 else f"verify-{effort}", text)

    def _simulate_together(self, texts: Sequence[str], effort: float) -> None:
        """Each text gets module names of its own, so that one start of the simulator serves all."""
        sources = {}
        for index, text in enumerate(texts):
            prefix = f"m{index}_"
            renamed = self.module._replace(name=prefix + self.module.name)
            sources[renamed] = text.replace(self.design.name, prefix + self.design.name).encode()
        verdicts = simulate(self.design, sources, effort=effort)
        failures = [verdict.failure or "" for verdict in verdicts]
        if all(failure.startswith(UNFINISHED) for failure in failures) and len(texts) > 1:
            raise RuntimeError(f"The mutants of {self.module.name} do not run: {failures[0]}")
        for text, failure in zip(texts, failures, strict=True):
            # A simulation that breaks down has not caught the fault.
            is_caught = bool(failure) and not failure.startswith(UNFINISHED)
            answer = VERIFY_FAILS if is_caught else _PASSES
            self._verify_file(text, effort).write_text(answer)

    def verify(self, texts: Sequence[str], effort: float) -> dict[str, str]:
        new = [text for text in texts if not self._verify_file(text, effort).exists()]
        for start in range(0, len(new), MUTANTS_IN_A_SIMULATION):
            self._simulate_together(new[start : start + MUTANTS_IN_A_SIMULATION], effort)
        return {text: self._verify_file(text, effort).read_text() for text in texts}

    def _run_prove(self, text: str, seconds: float) -> str:
        self.design.source(self.module).write_text(text)
        findings = prove(self.design, modules=[self.module.kind], timeout=seconds)
        # To refuse a file as unreadable is not to catch its fault.
        verdicts = {finding.verdict for finding in findings if finding.property != UNREAD}
        if FAILED in verdicts:
            return PROVE_FAILS
        if any(finding.verdict != PROVED for finding in findings):
            return NOT_PROVED
        return _PASSES

    def _time_sound_proof(self) -> float:
        start = time.monotonic()
        if self._run_prove(self.sound, SOUND_PROOF_SECONDS) != _PASSES:
            raise RuntimeError(f"{self.module.name} is not proved even without a fault.")
        return time.monotonic() - start

    def prove(self, text: str) -> str:
        """A search for a counterexample is slowest where none exists, so ABC is asked before it."""
        file = self._answer_file("prove", text)
        if not file.exists():
            first_try = FIRST_TRY * self.seconds_when_sound
            answer = self._run_prove(text, first_try)
            if answer == NOT_PROVED and self.judge(text) != SAME:
                answer = self._run_prove(text, first_try + SECOND_TRY_SECONDS)
            file.write_text(answer)
        return file.read_text()

    def judge(self, text: str) -> str:
        file = self._answer_file("judge", text)
        if not file.exists():
            file.write_text(compare(self.sound, text, self.module, self.design.code.n))
        return file.read_text()

    def fate_past_verify(self, text: str) -> tuple[str, str]:
        """The fate of a mutant that no simulation has failed yet, and ABC's judgement if asked."""
        proof = self.prove(text)
        if proof == PROVE_FAILS:
            return PROVE_FAILS, ""
        judgement = self.judge(text)
        if judgement == SAME:
            return (HARMLESS if proof == _PASSES else HARMLESS_BUT_NOT_PROVED), judgement
        if self.verify([text], effort=1)[text] == VERIFY_FAILS:
            return VERIFY_FAILS, judgement
        return (SURVIVES if proof == _PASSES else NOT_PROVED), judgement


def try_mutants(
    code: Code, options: Options, count: int, effort: float, seed: int = 1, kept: Path = KEPT
) -> list[Outcome]:
    """Plants faults, one at a time, in the one module that the options ask for.

    `effort` is that of the first simulation. A mutant that gets past it and past the proof is also
    simulated with the default effort.
    """
    with tempfile.TemporaryDirectory() as folder:
        trial = _Trial(generate(code, Path(folder), options=options), kept)
        faults = choose_faults(trial.sound, count, seed)
        mutants = {fault: fault.planted_in(trial.sound) for fault in faults}

        # A simulation ends at its first mismatch, so it is cheap unless the fault is rare.
        to_simulate = [trial.sound]
        for fault, text in mutants.items():
            if not fault.is_rare or trial.prove(text) != PROVE_FAILS:
                to_simulate.append(text)
        simulated = trial.verify(to_simulate, effort)
        if simulated[trial.sound] != _PASSES:
            raise RuntimeError(f"{trial.module.name} fails its bench even without a fault.")

        outcomes = []
        for fault, text in mutants.items():
            description = fault.describe(trial.sound)
            if simulated.get(text) == VERIFY_FAILS:
                outcomes.append(Outcome(description, VERIFY_FAILS))
            else:
                outcomes.append(Outcome(description, *trial.fate_past_verify(text)))
        return outcomes
