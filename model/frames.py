"""Frames: words whose length is known only when they end. All lengths here count bits."""

from dataclasses import replace
from math import lcm

from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.model.code import Code
from blockcoder.model.families.crc import crc_offset
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option


class Frames:
    """The lengths that a code's frames can have, and the code that a frame of each length is in.

    The code itself is that of the longest frame. One whose offset depends on the length is refused.

    >>> from blockcoder import named
    >>> frames = Frames(named("dvb_rs_204_188"))
    >>> frames.message_lengths, frames.word_lengths
    (range(8, 1505, 8), range(136, 1633, 8))
    >>> frames.code_of_word(800).size_text, frames.code_of_word(128)
    ('(100,84)', None)
    """

    def __init__(self, code: Code) -> None:
        self.code = code
        step = _length_step(code)
        if step is None:
            self.message_lengths = range(code.k, code.k + 1)
        else:
            _check_offset(code)
            self.message_lengths = range(step, code.k + 1, step)
        lengths = self.message_lengths
        self.word_lengths = range(lengths.start + code.r, lengths.stop + code.r, lengths.step)

    def code_of_message(self, bits: int) -> Code | None:
        """The code that encodes a message of this length, or None if no frame has one."""
        code = self.code
        if bits not in self.message_lengths:
            return None
        if bits == code.k:
            return code
        shortened = code.without_first_bits(code.k - bits)
        if code.crc is None:
            return shortened
        # A CRC's register starts at the frame's first bit, and not before any zeros.
        return replace(shortened, offset=crc_offset(code.crc, bits, code.depth), crc=code.crc)

    def code_of_word(self, bits: int) -> Code | None:
        """The code that decodes a frame of this length, or None if the length is impossible."""
        return self.code_of_message(bits - self.code.r)


def longest_at_strength(code: Code, t: int, unit_bits: int) -> Code:
    """The code of the longest frame of strength t, where lengths are counted in units.

    Its message is longer than the code's own by whole units. So a message of whole bytes stays
    one at every strength, whatever the number of check bits.

    >>> from blockcoder import choose
    >>> code = choose(family="bch", k=4096, t=8)
    >>> code.with_strength(4).size_text, longest_at_strength(code, 4, 8).size_text
    ('(4200,4148)', '(4196,4144)')
    """
    weaker = code.with_strength(t)
    spare_bits = (weaker.k - code.k) % lcm(unit_bits, code.symbol_bits * code.depth)
    return weaker.without_first_bits(spare_bits) if spare_bits else weaker


def _length_step(code: Code) -> int | None:
    """The bits between one possible length and the next, or None if there is only one length."""
    if code.crc is not None and code.crc.reflect_in:
        return 8 * code.depth
    if code.crc is not None or _is_cyclic_or_bch(code.component):
        return code.symbol_bits * code.depth
    return None


def _is_cyclic_or_bch(code: Code) -> bool:
    """Whether it is systematic, and cyclic or else a BCH code with one more check bit behind."""
    if code.form.feedback is not None:
        return True
    zeros = code.form.zeros if code.is_systematic else None
    return zeros is not None and zeros.start == 0 and zeros.length >= code.n - 1


def _is_chosen_by_invert(code: Code) -> bool:
    try:
        return code.with_offset("0" * code.n).inverted().offset == code.offset
    except Refusal:
        return False


def _check_offset(code: Code) -> None:
    """Refuse an offset that holds for one length only. Fixed inverted check bits hold for all."""
    if code.crc is not None or "1" not in code.offset:
        return
    if "1" in code.offset[: code.k]:
        cause = f"it inverts message bits by their place, as {option('offset')} can"
    elif code.syndrome(all_ones(code.n)) == 0:
        cause = f"it makes {code.n} ones a codeword, as {option('erased_valid')} does"
    elif _is_chosen_by_invert(code):
        cause = f"it is the one that {option('invert')} chooses for {code.n} bits"
    else:
        return
    raise Refusal(
        f"This code's offset depends on the length: {cause}. So it does not go with "
        f"{option('frames')}. Use the code without its offset, or words of one length."
    )
