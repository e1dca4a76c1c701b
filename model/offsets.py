"""Finding words to XOR onto a codeword so that a decoder flags it.

Stored data depends on the words that are found, so the order of the search can never change.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from blockcoder.model.algebra.duality import other_positions
from blockcoder.model.algebra.error_patterns import errors_of_weight
from blockcoder.model.algebra.gf2 import all_ones
from blockcoder.model.decoders.decoder import GoldenDecoder
from blockcoder.model.forms import Form

MOST_CANDIDATES = 20_000


def errors_in_checks(form: Form, t: int) -> Iterator[int]:
    """Every error in more than t check symbols and nowhere else, lightest and leftmost first.

    The first column is each error's top bit.
    """
    size = form.symbol_bits
    first_columns = other_positions(form.information_set, form.n)[::size]
    lowest_bits = [form.n - size - column for column in first_columns]
    for weight in range(t + 1, len(lowest_bits) + 1):
        yield from errors_of_weight(lowest_bits, weight, size)


def inverting_offset(decoders: Sequence[GoldenDecoder]) -> int | None:
    """The first offset under which each decoder flags both the all-zero and the all-one word.

    The decoders are for one code with no offset, in `msb` order. The first has the greatest t.
    """
    form = decoders[0].wiring.form
    for offset in islice(errors_in_checks(form, decoders[0].code.t), MOST_CANDIDATES):
        # What the two stuck words become once the offset is taken off.
        stuck_words = (offset, offset ^ all_ones(form.n))
        if all(decoder.decode(word).uncorrectable for word in stuck_words for decoder in decoders):
            return offset
    return None
