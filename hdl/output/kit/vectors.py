"""The kit's .hex files: whole words for any module, and beats for each serial one."""

from collections.abc import Iterable, Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.output.kit.beats import RULE, BeatModel, has_frames, serial_modules
from blockcoder.hdl.output.kit.traffic import Traffic, sends_longest_frames
from blockcoder.model.channel.bursts import telling_bursts
from blockcoder.model.channel.stimulus import Stimulus, Trial, expected_decoding
from blockcoder.model.forms import LongCrc

# The kit gets this share of the words that a `Stimulus` gives by default, to keep its files small.
EFFORT = 0.25
# The most constructed words for a sequential decoder: of a long code, and of any other.
RARE_LONG_WORDS, RARE_WORDS = 10, 50
DECODE_COLUMNS = ("received", "message", "syndrome", "{uncorrectable,corrected}", "codeword")


class Vectors(NamedTuple):
    """One file. Its first line names the columns."""

    columns: Sequence[str]
    rows: Sequence[Sequence[int]]

    @property
    def text(self) -> str:
        lines = [f"// {' '.join(self.columns)}"]
        lines += [" ".join(f"{number:x}" for number in row) for row in self.rows]
        return "\n".join(lines) + "\n"


def _rare_trials(design: Design, stimulus: Stimulus) -> list[Trial]:
    """Words that take a sequential decoder down its rare paths, if the design has one."""
    code, random = design.code, stimulus.random
    shape = design.options.shape(code)
    if design.options.sequential == "none" or shape.code.t == 0:
        return []
    # It loads numpy, which other designs do without.
    from blockcoder.model.channel.rare_errors import rare_errors_in_turn

    errors: Iterable[tuple[int, str]]
    if shape.code.burst:
        errors = islice(telling_bursts(code, shape.code.burst, shape.width, random), RARE_WORDS)
    else:
        count = RARE_LONG_WORDS if stimulus.is_long else RARE_WORDS
        errors = islice(rare_errors_in_turn(code, random, shape.origin), count)
    trials = []
    for error, _ in errors:
        message = random.getrandbits(code.k)
        expected = expected_decoding(code, message, error)
        promised = not stimulus.fast_flags or code.weight(error) <= code.t
        trials.append(Trial(code.encode(message) ^ error, expected, promised))
    return trials


def _decodings(trials: Iterable[Trial]) -> list[tuple[int, ...]]:
    """The rows of NAME_decode.hex.

    A word is left out if the decoder promises nothing for it: with fast flags, one that has more
    than d - 1 - t errors and is none of the code's listed patterns.
    """
    rows: list[tuple[int, ...]] = []
    for word, result, is_promised in trials:
        if is_promised:
            flags = (int(result.uncorrectable) << 1) | int(result.corrected)
            rows.append((word, result.message, result.syndrome, flags, result.codeword))
    return rows


def _has_word_files(design: Design) -> bool:
    """Frames and long CRCs do without, unless a module's bench reads them."""
    if len(serial_modules(design)) < len(design.modules):
        return True
    return not has_frames(design) and not isinstance(design.code.component.form, LongCrc)


def kit_vectors(design: Design) -> dict[str, Vectors]:
    """Each file, by what stands between `NAME_` and `.hex` in its name."""
    code = design.code
    fast_flags = design.options.flags == "fast"
    stimulus = Stimulus(code, Random(1), EFFORT, fast_flags)
    messages, plain, rare = [], [], []
    if _has_word_files(design) or not has_frames(design) or sends_longest_frames(code):
        messages = stimulus.messages()
        plain = _decodings(stimulus.trials())
        rare = _decodings(_rare_trials(design, stimulus))
    files = {}
    if _has_word_files(design):
        encodings = [(message, code.encode(message)) for message in messages]
        files["encode"] = Vectors(("message", "codeword"), encodings)
        files["decode"] = Vectors(DECODE_COLUMNS, plain + rare)
    for module in serial_modules(design):
        model = BeatModel(design, module)
        words = messages if model.encodes else [row[0] for row in plain]
        sent = Traffic(model, Random(2), fast_flags).beats(words, [row[0] for row in rare])
        inputs = [list(beat.values()) for beat in sent]
        outputs = [list(beat.values()) for beat in model.answers(sent)]
        files[f"{module.kind}_in"] = Vectors(model.inputs, inputs)
        files[f"{module.kind}_out"] = Vectors([*model.outputs, RULE], outputs)
    return files
