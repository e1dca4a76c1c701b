"""What a RAM keeps for a message: its codeword, and perhaps its address in the check bits.

The masks of the address bits decide what is stored, so the way they are chosen can never change.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, islice

from blockcoder.model.algebra.duality import other_positions
from blockcoder.model.algebra.gf2 import combine
from blockcoder.model.code import Code
from blockcoder.model.decoders.decoding import errors_of_weight
from blockcoder.model.stored.manifest import fingerprint
from blockcoder.support.errors import Refusal

MOST_INDEPENDENT, MOST_CANDIDATES = 12, 5000


@lru_cache(maxsize=4)
def _independent_masks(code: Code, wanted: int) -> list[int]:
    """Errors in the check bits, lightest and leftmost first, whose sums are all uncorrectable."""
    size, zero = code.symbol_bits, code.encode(0)
    places = [code.n - size - j for j in other_positions(code.information_set, code.n)[::size]]
    weights = range(code.t + 1, len(places) + 1)
    candidates = (error for w in weights for error in errors_of_weight(places, w, size))
    masks, sums = list[int](), [0]
    for text in islice(candidates, MOST_CANDIDATES):
        if len(masks) == wanted:
            break
        mask = code.wiring.turned(text, code.n)
        if mask not in sums and all(code.decode(zero ^ mask ^ s).uncorrectable for s in sums):
            masks.append(mask)
            sums += [mask ^ earlier for earlier in sums]
    return masks


@dataclass(frozen=True)
class Storage:
    """`address_bits` is 0 where the address is not checked."""

    code: Code
    address_bits: int = 0

    @cached_property
    def _basis(self) -> list[int]:
        basis = _independent_masks(self.code, min(self.address_bits, MOST_INDEPENDENT))
        if self.address_bits and not basis:
            raise Refusal(
                f"This {self.code.size_text} code has no spare syndrome to flag a wrong address "
                "with. Add a check bit (as --d 4 does), or correct fewer errors."
            )
        return basis

    @cached_property
    def _selectors(self) -> list[int]:
        """For each address bit, the masks that it sums: odd numbers first, as in SEC-DED."""
        count = len(self._basis)
        order = sorted(range(1, 1 << count), key=lambda s: (~s.bit_count() & 1, s.bit_count(), s))
        return [order[bit % len(order)] for bit in range(self.address_bits)]

    @cached_property
    def address_masks(self) -> list[int]:
        """For each address bit, the bits of the codeword that it inverts."""
        return [combine(selector, self._basis) for selector in self._selectors]

    @property
    def missed_share(self) -> int:
        """Of wrong addresses at random, about one in this many passes; 0 if none does."""
        return 0 if len(self._basis) == self.address_bits else 1 << len(self._basis)

    @cached_property
    def lines_always_caught(self) -> int:
        """An address that is wrong in up to this many bits is always flagged."""
        for count in range(2, self.address_bits + 1 if self.missed_share else 0):
            for lines in combinations(self._selectors, count):
                if not combine((1 << count) - 1, lines):
                    return count - 1
        return self.address_bits

    @property
    def fingerprint(self) -> str:
        """That of the code, unless addresses are folded in."""
        own = fingerprint(self.code)
        text = f"{own} {self.address_masks}"
        return hashlib.sha256(text.encode()).hexdigest()[:16] if self.address_bits else own

    def tag(self, address: int) -> int:
        return combine(address, self.address_masks) if self.address_bits else 0

    def word(self, address: int, message: int) -> int:
        return self.code.encode(message) ^ self.tag(address)

    def image(self, messages: Mapping[int, int], depth: int) -> list[int]:
        """Every word of the array; those not given hold the message zero."""
        zero = self.code.encode(0)
        return [
            self.word(a, messages[a]) if a in messages else zero ^ self.tag(a) for a in range(depth)
        ]
