"""From the addresses in an image to the addresses of a RAM's words."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.spelling import either, option, setting


def _depth_name() -> str:
    return either(command="ram_depth", python="depth")


class Block(NamedTuple):
    """Bytes that follow one another from a byte address."""

    address: int
    data: bytes

    @property
    def end(self) -> int:
        """The address after the last byte."""
        return self.address + len(self.data)


class _Address(int):
    """A number that messages show in hex."""

    def __repr__(self) -> str:
        return hex(self)


@dataclass(frozen=True)
class Memory:
    """The RAM that an image is for. `base` is the byte address of word 0."""

    k: int
    depth: int | None = None
    base: int = 0
    big_endian: bool = False

    @property
    def word_bytes(self) -> int:
        return self.k // 8

    def pack(self, blocks: list[Block]) -> dict[int, int]:
        """The words that the bytes make. A byte that a word lacks is zero."""
        blocks = sorted(block for block in blocks if block.data)
        if not blocks:
            return {}
        for first, second in pairwise(blocks):
            if second.address < first.end:
                raise Refusal(
                    f"the byte at {second.address:#x} is given twice. If the file's addresses "
                    "count words, as Quartus writes them, save it as .mif; otherwise link the "
                    "program so that its parts do not overlap."
                )
        self.check_span(blocks[0].address, blocks[-1].end)
        words: dict[int, int] = {}
        for block in blocks:
            for offset, byte in enumerate(block.data, block.address - self.base):
                address, lane = divmod(offset, self.word_bytes)
                if self.big_endian:
                    lane = self.word_bytes - 1 - lane
                words[address] = words.get(address, 0) | (byte << (8 * lane))
        return words

    def holds(self, start: int, end: int, base: int) -> bool:
        """Whether the bytes from `start` up to `end` lie in the RAM, if it begins at `base`."""
        if start < base:
            return False
        return self.depth is None or end <= base + self.depth * self.word_bytes

    def check_span(self, start: int, end: int) -> None:
        """Refuse bytes outside the RAM, and name the settings with which they fit."""
        if self.holds(start, end, self.base):
            return
        if start < self.base:
            fault = f"begins before {option('image_base')}, which is {self.base:#x}"
        else:
            fault = f"is past the end of {self.depth:,} words from {self.base:#x}"
        raise Refusal(
            f"the data lies at bytes {start:#x} to {end - 1:#x}, and so {fault}. "
            f"It fits with {setting(**self._settings_for_span(start, end))}."
        )

    def settings_to_fit(self, blocks: list[Block]) -> dict[str, int]:
        """The options that must change for the RAM to hold the blocks."""
        start = min(block.address for block in blocks)
        end = max(block.end for block in blocks)
        return self._settings_for_span(start, end)

    def _settings_for_span(self, start: int, end: int) -> dict[str, int]:
        if self.holds(start, end, self.base):
            return {}
        # A RAM on a bus nearly always begins at a multiple of its size, rounded up to a power of 2.
        size = max(end - start, (self.depth or 1) * self.word_bytes)
        alignment = 1 << (size - 1).bit_length()
        base = start - start % alignment
        settings: dict[str, int] = {}
        if base != self.base:
            settings["image_base"] = _Address(base)
        if not self.holds(start, end, base):
            settings[_depth_name()] = ceil_div(end - base, self.word_bytes)
        return settings

    def check_width(self, value: int, shown: str) -> None:
        """Refuse a word of more than k bits. `shown` says where it stands in the file."""
        if value.bit_length() > self.k:
            raise Refusal(f"{shown} is too wide for a word of {self.k} bits.")

    def check_address(self, address: int, shown: str) -> None:
        """Refuse a word address past the depth."""
        if self.depth is not None and address >= self.depth:
            raise Refusal(
                f"{shown} is past the end: the last address is {self.depth - 1:#x}. "
                f"Give a greater {option(_depth_name())}."
            )
