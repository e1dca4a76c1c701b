"""The definitions of what format 3 holds: a long CRC, and an interleaved code."""

from collections.abc import Mapping
from typing import Any

from blockcoder.sim.crosscheck.definition import Definition, digits

Manifest = Mapping[str, Any]


def _as_checks(crc: Manifest, register: int, r: int, final_xor: int = 0) -> int:
    """The check bits for what a CRC's register holds at the end."""
    if crc["reflect_out"]:
        register = int(digits(register, r)[::-1], 2)
    value = digits(register ^ final_xor, r)
    if not crc["wire_order"]:
        return int(value, 2)
    sent = ""
    while value:
        sent += value[-8:]
        value = value[:-8]
    return int(sent, 2)


def crc_offset(crc: Manifest, n: int, k: int) -> str:
    """The codeword of k zeros, by clocking the register once for each."""
    polynomial = int(crc["polynomial"], 16)
    register = int(crc["start"], 16)
    for _ in range(k):
        register = min(register * 2, (register * 2) ^ polynomial)
    return digits(_as_checks(crc, register, n - k, int(crc["final_xor"], 16)), n)


class CrcDefinition(Definition):
    """A cyclic code with its bits moved, and with H = [Pᵀ | I]."""

    def __init__(self, manifest: Manifest) -> None:
        crc = manifest["long_crc"]
        k = manifest["k"]
        r = manifest["n"] - k
        filling = -k % 8
        cyclic = {"format": 2, "symbol_bits": 1, "n": filling + k + r, "k": filling + k}
        super().__init__(cyclic, int(crc["polynomial"], 16), 0)
        of_message: list[int] = []
        for start in range(0, filling + k, 8):
            byte = self.columns[start : start + 8]
            of_message += reversed(byte) if crc["reflect_in"] else byte
        self.manifest = manifest
        self.n = k + r
        self.k = k
        self.columns = [_as_checks(crc, register, r) for register in of_message[filling:]]
        self.columns += [1 << bit for bit in reversed(range(r))]


class InterleavedDefinition(Definition):
    """Symbol j belongs to word j mod the depth, and each word is as `one_word` defines it."""

    def __init__(self, manifest: Manifest, one_word: Definition) -> None:
        self.manifest = manifest
        self.n = manifest["n"]
        self.k = manifest["k"]
        self._one_word = one_word
        self._depth: int = manifest["interleave"]
        self._size: int = one_word.manifest.get("symbol_bits", 1)

    def _words(self, whole: int, width: int) -> list[int]:
        words: list[list[str]] = [[] for _ in range(self._depth)]
        for column, digit in enumerate(digits(whole, width)):
            words[(column // self._size) % self._depth].append(digit)
        return [int("".join(word), 2) for word in words]

    def syndrome(self, word: int) -> int:
        r = self._one_word.n - self._one_word.k
        texts = [digits(self._one_word.syndrome(one), r) for one in self._words(word, self.n)]
        in_turn = ""
        for start in range(0, r, self._size):
            in_turn += "".join(text[start : start + self._size] for text in texts)
        return int(in_turn, 2)

    def encodes(self, message: int, word: int) -> bool:
        pairs = zip(self._words(message, self.k), self._words(word, self.n), strict=True)
        return all(self._one_word.encodes(*pair) for pair in pairs)
