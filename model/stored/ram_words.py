"""What a RAM keeps for a message: its codeword, and perhaps its address in the check bits.

The masks of the address bits decide what is stored, so the way they are chosen can never change.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, islice

from blockcoder.model.algebra.gf2 import all_ones, combine
from blockcoder.model.code import Code
from blockcoder.model.offsets import errors_in_checks
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import setting

MOST_INDEPENDENT_MASKS = 12
MOST_CANDIDATES = 5000


@lru_cache(maxsize=4)
def _independent_masks(code: Code, wanted: int) -> list[int]:
    """Errors in the check bits, lightest and leftmost first, whose sums are all uncorrectable."""
    codeword = code.encode(0)
    masks: list[int] = []
    # The sum of each subset of the masks so far.
    sums = [0]
    for candidate in islice(errors_in_checks(code.form, code.t), MOST_CANDIDATES):
        if len(masks) == wanted:
            break
        mask = code.wiring.turned(candidate, code.n)
        if mask in sums:
            continue
        if all(code.decode(codeword ^ mask ^ earlier).uncorrectable for earlier in sums):
            masks.append(mask)
            sums += [mask ^ earlier for earlier in sums]
    return masks


@dataclass(frozen=True)
class Storage:
    """The words of a RAM under a code. `address_bits` is 0 where the address is not checked.

    Otherwise each set bit of the address inverts some check bits, on writing and again on reading.
    A word that comes from another address then has an uncorrectable error.
    """

    code: Code
    address_bits: int = 0

    @cached_property
    def _basis(self) -> list[int]:
        """Independent masks, one for each address bit if the code has that many."""
        basis = _independent_masks(self.code, min(self.address_bits, MOST_INDEPENDENT_MASKS))
        if self.address_bits and not basis:
            raise Refusal(
                f"This {self.code.size_text} code has no spare syndrome to flag a wrong address "
                f"with. Add a check bit (as {setting(d=4)} does), or correct fewer errors."
            )
        return basis

    @cached_property
    def _selectors(self) -> list[int]:
        """For each address bit, which masks of the basis it sums: bit i stands for the i-th.

        Odd numbers of masks come first, as the columns of a SEC-DED code do, and then the fewest.
        """
        by_weight = sorted(range(1, 1 << len(self._basis)), key=int.bit_count)
        odd = [selector for selector in by_weight if selector.bit_count() % 2 == 1]
        even = [selector for selector in by_weight if selector.bit_count() % 2 == 0]
        order = odd + even
        return [order[bit % len(order)] for bit in range(self.address_bits)]

    @cached_property
    def address_masks(self) -> list[int]:
        """For each address bit, the bits of the codeword that it inverts."""
        return [combine(selector, self._basis) for selector in self._selectors]

    @property
    def missed_share(self) -> int:
        """Of wrong addresses at random, about one in this many passes; 0 if none does."""
        if len(self._basis) == self.address_bits:
            return 0
        return 1 << len(self._basis)

    @cached_property
    def lines_always_caught(self) -> int:
        """An address that is wrong in up to this many bits is always flagged."""
        if self.missed_share == 0:
            return self.address_bits
        for count in range(2, self.address_bits + 1):
            for selectors in combinations(self._selectors, count):
                masks_cancel = combine(all_ones(count), selectors) == 0
                if masks_cancel:
                    return count - 1
        return self.address_bits

    @property
    def fingerprint(self) -> str:
        """The code's fingerprint; or, if the address is checked, one that covers its masks too."""
        if self.address_bits == 0:
            return self.code.fingerprint
        text = f"{self.code.fingerprint} {self.address_masks}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def tag(self, address: int) -> int:
        """The bits of a codeword that are inverted at this address."""
        if self.address_bits == 0:
            return 0
        return combine(address, self.address_masks)

    def word(self, address: int, message: int) -> int:
        """What the array holds for this message at this address."""
        return self.code.encode(message) ^ self.tag(address)

    def image(self, messages: Mapping[int, int], depth: int) -> list[int]:
        """Every word of the array; those not given hold the message zero."""
        blank = self.code.encode(0)
        words = []
        for address in range(depth):
            if address in messages:
                words.append(self.word(address, messages[address]))
            else:
                words.append(blank ^ self.tag(address))
        return words
