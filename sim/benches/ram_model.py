"""A RAM as two dictionaries: what was written, and which bits have flipped since.

An error is a mask of the flipped bits of a stored codeword, and 0 is none. An upset flips more of
them. The scrubber is the part of the RAM that reads each word in turn and writes corrections back.
`expected_decoding(code, message, error)` is what a decoder must make of such a word.
"""

from collections.abc import Mapping
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.model.channel.stimulus import expected_decoding
from blockcoder.sim.benches.protocol import Mismatch, Outputs, Setting, expect, level
from blockcoder.support.numbers import ceil_div


class Request(NamedTuple):
    """`mask` has a bit for each byte to write, and `inject` the codeword bits to store flipped."""

    write: int
    address: int
    data: int
    mask: int
    inject: int = 0


def read_of(address: int) -> Request:
    return Request(write=0, address=address, data=0, mask=0)


class Flags(NamedTuple):
    corrected: int
    uncorrectable: int


class RamModel:
    """A scrubber may or may not have passed a word yet, so each has a set of possible errors."""

    def __init__(self, setting: Setting) -> None:
        self.code = setting.code
        self.depth = setting.options.ram_depth
        self._is_scrubbed = bool(setting.options.ram_scrub)
        self._revision = setting.revision
        # Once the RAM is filled or loaded, a word that is not listed is zero and has no error.
        self._is_loaded = False
        self._words: dict[int, int] = {}
        self._errors: dict[int, set[int]] = {}

    def knows(self, address: int) -> bool:
        """Whether there is such a word, and it has been given a value."""
        return address in self._words or (self._is_loaded and address < self.depth)

    def word(self, address: int) -> int:
        return self._words.get(address, 0)

    def errors(self, address: int) -> set[int]:
        """The errors that the word may have now."""
        return self._errors.get(address, {0})

    def flags(self, error: int) -> Flags:
        result = expected_decoding(self.code, 0, error)
        return Flags(int(result.corrected), int(result.uncorrectable))

    def syndrome(self, error: int) -> int:
        return expected_decoding(self.code, 0, error).syndrome

    def load(self, messages: Mapping[int, int]) -> None:
        """Starts afresh with these messages, by address. All other words are zero."""
        self._is_loaded = True
        self._words = dict(messages)
        self._errors = {}

    def store(self, address: int, word: int, error: int = 0) -> None:
        self._words[address] = word
        self._set_errors(address, {error})

    def _set_errors(self, address: int, errors: set[int]) -> None:
        """The scrubber may undo a correctable error at any time."""
        may_heal = self._is_scrubbed and any(self.flags(error).corrected for error in errors)
        self._errors[address] = errors | {0} if may_heal else errors

    def scrub_all(self) -> None:
        """The scrubber has surely passed every word, so no correctable error is left."""
        for address, errors in self._errors.items():
            self._errors[address] = {error for error in errors if not self.flags(error).corrected}

    def is_within_power(self, error: int) -> bool:
        """Whether the code promises to correct or to flag this error."""
        code = self.code
        if code.weight(error) > code.d_at_least - 1 - code.t:
            return False
        result = expected_decoding(code, 0, error)
        return result.uncorrectable or result.error == error

    def can_take(self, address: int, flips: int) -> bool:
        """Whether the word stays within the code's power if these bits flip as well."""
        return all(self.is_within_power(error ^ flips) for error in self.errors(address))

    def upset(self, address: int, flips: int) -> None:
        """Takes note that these bits of the stored word have flipped."""
        before = self.errors(address)
        after = {error ^ flips for error in before}
        if self._is_scrubbed and len(before) > 1:
            # A correction on its way back to the array wipes out the new flips as well.
            after.add(0)
        self._set_errors(address, after)

    def _bits_written(self, request: Request) -> int:
        """A mask of the message bits that a request stores."""
        bits = 0
        for byte in range(ceil_div(self.code.k, 8)):
            if request.write and (request.mask >> byte) & 1:
                bits |= 0xFF << (8 * byte)
        return bits & all_ones(self.code.k)

    def answer(self, request: Request, outputs: Outputs, is_read_again: bool) -> int | None:
        """Checks the response, and carries the request out. Returns the syndrome if it is known.

        `is_read_again`: a later request has read the word already, before any write-back.
        """
        address, k = request.address, self.code.k
        context = f"for the {'write to' if request.write else 'read of'} address {address}"
        if address >= self.depth:
            expect(outputs, {"rsp_corrected": 0, "rsp_uncorrectable": 1}, context)
            return 0
        written = self._bits_written(request)
        possible = {0} if written == all_ones(k) else self.errors(address)
        seen = Flags(level(outputs, "rsp_corrected"), level(outputs, "rsp_uncorrectable"))
        fitting = [error for error in possible if self.flags(error) == seen]
        if not fitting:
            allowed = sorted({tuple(self.flags(error)) for error in possible})
            raise Mismatch(
                f"rsp_corrected, rsp_uncorrectable are {tuple(seen)} but should be "
                f"{' or '.join(map(str, allowed))}, {context}"
            )
        is_certain = len(fitting) == 1
        if not seen.uncorrectable:
            word = (self.word(address) & ~written) | (request.data & written)
            expect(outputs, {"rsp_data": word}, context, {"rsp_data": k})
            if written:
                self.store(address, word, request.inject)
            elif self._is_scrubbed and not is_read_again:
                self.store(address, word)
        elif is_certain and self._revision > 1:
            as_it_stands = expected_decoding(self.code, self.word(address), fitting[0]).message
            expect(outputs, {"rsp_data": as_it_stands}, context, {"rsp_data": k})
        return self.syndrome(fitting[0]) if is_certain else None
