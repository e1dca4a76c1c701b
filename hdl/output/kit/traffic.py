"""The frames that the kit sends through a serial module: full, shorter and impossible ones."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice, zip_longest
from random import Random

from blockcoder.hdl.output.kit.beats import Beat, BeatModel
from blockcoder.hdl.planning.framing import Framing
from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.channel.stimulus import Stimulus
from blockcoder.model.code import Code
from blockcoder.support.numbers import ceil_div

# About this many beats go to full words, and as many to shorter frames.
BEATS = 3000
# A wrong XOR term shows on half of all random words. But long words get no more than MOST_BEATS.
FEWEST_WORDS, MOST_BEATS = 24, 30_000
# Shorter frames of random lengths, besides those at the ends of the range.
RANDOM_LENGTHS = 12
# A CRC's longest frame can have 64 KiB. The kit's stop at this many bits.
LONGEST_CRC_FRAME = 8 * 2048


def _spread(words: Sequence[int], count: int) -> list[int]:
    """So many words from all over the list, or all."""
    count = min(count, len(words))
    return [words[number * len(words) // count] for number in range(count)]


class Traffic:
    """Makes the input of one module."""

    def __init__(self, model: BeatModel, random: Random, fast_flags: bool) -> None:
        self._model = model
        self._random = random
        self._fast_flags = fast_flags
        self._lanes = model.units.in_a_beat

    def _noise(self, bits: int) -> str:
        return to_bits(self._random.getrandbits(bits), bits)

    def _frame(self, code: Code, word: int) -> list[Beat]:
        text = code.to_text(word, code.k if self._model.encodes else code.n)
        return self._model.sent(text, self._noise(self._model.width))

    def _full_frames(self, words: Sequence[int], rare_words: Sequence[int]) -> list[list[Beat]]:
        code = self._model.code
        beats = ceil_div(code.n, self._model.width)
        most = max(MOST_BEATS // beats, 2)
        rare = rare_words[: most // 2] if self._model.is_sequential else []
        count = min(max(BEATS // beats, FEWEST_WORDS), most - len(rare))
        return [self._frame(code, word) for word in (*_spread(words, count), *rare)]

    def _unsent_error(self, shorter: Code) -> int:
        """An error in the check bits that looks like one in the last symbol that is not sent."""
        code = self._model.code
        message = code.from_text("1".rjust(code.k - shorter.k, "0").ljust(code.k, "0"))
        checks = code.to_text(code.encode(message) ^ code.encode(0), code.n)[code.k :]
        return shorter.from_text("0" * shorter.k + checks)

    def _shorter_frame(self, units: int, turn: int) -> list[Beat]:
        """The kinds of error take turns."""
        code = self._model.code_of(units)
        assert code is not None
        message = self._random.getrandbits(code.k)
        if self._model.encodes:
            return self._frame(code, message)
        stimulus = Stimulus(code, self._random, fast_flags=self._fast_flags)
        errors = [stimulus.random_error(weight) for weight in (code.t, code.t + 1, 0)]
        if code.t and code.k < self._model.code.k:
            errors.append(self._unsent_error(code))
        trial = stimulus.trial(message, errors[turn % len(errors)])
        return self._frame(code, trial.word if trial.promised else code.encode(message))

    def _shorter_frames(self, possible: range) -> list[list[Beat]]:
        """At each end of the range, every filling of a last beat. Then some lengths between."""
        near = self._lanes + 1
        lengths = [*possible[:near], *possible[-2:]]
        if possible[-1] * near <= BEATS * self._lanes:
            lengths += possible[-near:-2]
        affordable = possible[: max(BEATS * self._lanes // RANDOM_LENGTHS // possible.step, 1)]
        lengths += self._random.choices(affordable, k=RANDOM_LENGTHS)
        return [self._shorter_frame(units, turn) for turn, units in enumerate(lengths)]

    def _impossible_frame(self, keep: str) -> list[Beat]:
        noise = self._noise(len(keep) * self._model.units.bits)
        return self._model.sent(noise, self._noise(self._model.width), keep)

    def _wrong_keeps(self, possible: range, can_send_longest: bool) -> Iterator[str]:
        """For each impossible frame, the keep bits of all its beats, first leftmost."""
        lanes, shortest = self._lanes, possible[0]
        lengths = {1, shortest - 1, shortest + 1}
        if can_send_longest:
            lengths |= {possible[-1] - 1, possible[-1] + 1, 2 * possible[-1]}
        for units in sorted(lengths):
            if units > 0 and self._model.code_of(units) is None:
                yield "1" * units
        if lanes > 1:
            full_beats = "1" * ceil_div(shortest, lanes) * lanes
            yield full_beats + "0"
            yield full_beats[lanes:] + "01"
            yield "1" * (lanes - 1) + "0" + full_beats

    def beats(self, words: Sequence[int], rare_words: Sequence[int]) -> list[Beat]:
        """`words` are messages for an encoder, and received words for a decoder."""
        model = self._model
        if not model.has_frames:
            return [beat for frame in self._full_frames(words, rare_words) for beat in frame]
        framing = Framing(model.code, model.width)
        possible = framing.message_units if model.encodes else framing.word_units
        can_send_longest = sends_longest_frames(model.code)
        good = self._full_frames(words, rare_words) if can_send_longest else []
        if not can_send_longest:
            possible = possible[: max(LONGEST_CRC_FRAME // model.units.bits // possible.step, 1)]
        if len(possible) > 1 or not good:
            good += self._shorter_frames(possible)
        self._random.shuffle(good)
        bad = list(map(self._impossible_frame, self._wrong_keeps(possible, can_send_longest)))
        # A good frame follows each impossible one, to show that it is unharmed.
        good = list(islice(cycle(good), max(len(good), len(bad))))
        no_frame: list[Beat] = []
        pairs = zip_longest(bad, good, fillvalue=no_frame)
        return [beat for first, second in pairs for beat in (*first, *second)]


def sends_longest_frames(code: Code) -> bool:
    """Whether the vectors of a design with frames reach the greatest length."""
    return code.crc is None or code.k <= LONGEST_CRC_FRAME
