"""A RAM as two dictionaries: what was written, and which bits have flipped since."""

from collections.abc import Mapping
from typing import NamedTuple

from blockcoder.sim.benches.protocol import Mismatch, Outputs, Setting, expect, level


class Request(NamedTuple):
    write: int
    address: int
    data: int
    mask: int
    inject: int = 0


class RamModel:
    """A scrubber may or may not have passed a word yet, so each has a set of possible errors."""

    def __init__(self, setting: Setting) -> None:
        self.code, self.depth = setting.code, setting.options.ram_depth
        self.scrubbed, self._revision = bool(setting.options.ram_scrub), setting.revision
        self.words: dict[int, int] = {}
        self.errors: dict[int, set[int]] = {}
        self._zero = self.code.encode(0)

    def flags(self, error: int) -> tuple[int, int]:
        result = self.code.decode(self._zero ^ error)
        return int(result.corrected), int(result.uncorrectable)

    def load(self, messages: Mapping[int, int]) -> None:
        self.words = {address: messages.get(address, 0) for address in range(self.depth)}
        self.errors = {address: {0} for address in range(self.depth)}

    def store(self, address: int, word: int, error: int = 0) -> None:
        self.words[address] = word
        self._settle(address, {error})

    def _settle(self, address: int, errors: set[int]) -> None:
        heals = self.scrubbed and any(self.flags(error)[0] for error in errors)
        self.errors[address] = errors | {0} if heals else errors

    def is_within_power(self, error: int) -> bool:
        """Whether the code promises to correct or to flag this error."""
        result = self.code.decode(self._zero ^ error)
        is_light = self.code.weight(error) <= self.code.d_at_least - 1 - self.code.t
        return is_light and (result.uncorrectable or result.error == error)

    def can_take(self, address: int, flips: int) -> bool:
        return all(self.is_within_power(error ^ flips) for error in self.errors[address])

    def upset(self, address: int, flips: int) -> None:
        before = self.errors[address]
        # A correction on its way back to the array wipes out the new flips as well.
        wiped = {0} if self.scrubbed and len(before) > 1 else set()
        self._settle(address, {error ^ flips for error in before} | wiped)

    def answer(self, request: Request, outputs: Outputs, is_read_again: bool) -> int | None:
        """Check the response, and carry the request out. Returns the syndrome if it is known."""
        address, k = request.address, self.code.k
        context = f"for the {'write to' if request.write else 'read of'} address {address}"
        if address >= self.depth:
            expect(outputs, {"rsp_corrected": 0, "rsp_uncorrectable": 1}, context)
            return 0
        lanes = sum(0xFF << 8 * byte for byte in range(-(-k // 8)) if request.mask >> byte & 1)
        written = lanes % (1 << k) * request.write
        possible = {0} if written == (1 << k) - 1 else self.errors[address]
        seen = level(outputs, "rsp_corrected"), level(outputs, "rsp_uncorrectable")
        errors = {error for error in possible if self.flags(error) == seen}
        if not errors:
            raise Mismatch(
                f"rsp_corrected, rsp_uncorrectable are {seen} but should be "
                f"{' or '.join(map(str, sorted(set(map(self.flags, possible)))))}, {context}"
            )
        error = min(errors)
        if seen[1] and len(errors) == 1 and self._revision > 1:
            stands = self.code.decode(self.code.encode(self.words[address]) ^ error).message
            expect(outputs, {"rsp_data": stands}, context, {"rsp_data": k})
        if not seen[1]:
            word = self.words.get(address, 0) & ~written | request.data & written
            expect(outputs, {"rsp_data": word}, context, {"rsp_data": k})
            if written:
                self.store(address, word, request.inject)
            elif self.scrubbed and not is_read_again:
                self.store(address, word)
        return self.code.syndrome(self._zero ^ error) if len(errors) == 1 else None
