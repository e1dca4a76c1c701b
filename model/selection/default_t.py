"""How many errors a code corrects when the request does not say.

The offset that `invert` finds and a RAM's address masks both depend on t, so stored data does
too. The rule here is therefore frozen. Its limits are no statement about what the decoders cost:
a better decoder raises the t that can be asked for, and leaves the default alone.

An information set is k columns that determine the message. Error trapping guesses the few errors in
such a set, and encodes again to check the guess. A code's zeros are the roots that all its
codewords share (see `Zeros`). `sphere_volume(n, t)` counts the errors of up to t in n bits.
"""

from collections.abc import Sequence

from blockcoder.model.algebra.field import conjugates
from blockcoder.model.algebra.gf2 import Span, all_ones, combine, parity
from blockcoder.model.analysis.bounds import sphere_volume
from blockcoder.model.analysis.structure import bch_structure
from blockcoder.model.code import Code
from blockcoder.model.forms import BinaryCyclic, Matrices
from blockcoder.model.limits import fits_matrices

MOST_ERRORS_IN_A_TABLE = 17_000
LONGEST_BCH_CODE_FOR_T = {2: 4200, 3: 1100}
MOST_MESSAGE_BITS_FOR_TRAPPING = 64
MOST_GUESSES_TIMES_CHECK_BITS = 10_000


def _count_information_sets(columns: Sequence[int], k: int, first: Sequence[int]) -> int:
    """How many disjoint sets of k independent columns turn up, if each takes the first that fit.

    The columns are tried in order, but those numbered in `first` before the others.
    """
    unused = [*first, *(place for place in range(len(columns)) if place not in first)]
    count = 0
    while True:
        span = Span()
        passed_over = []
        for place in unused:
            is_taken = len(span) < k and span.add(columns[place])
            if not is_taken:
                passed_over.append(place)
        if len(span) < k:
            return count
        count += 1
        unused = passed_over


def _trapping_guesses(k: int, t: int, sets: int) -> int:
    """The error patterns to guess, if t errors are spread over this many information sets."""
    share, remainder = divmod(t, sets)
    guesses = 0
    for place in range(sets):
        most_errors = share if place <= remainder else share - 1
        guesses += sphere_volume(k, min(most_errors, k))
    return guesses


def _suits_error_trapping(code: Code, t: int) -> bool:
    """Whether few enough guesses trap t errors, with or without an added overall parity bit."""
    if code.k > MOST_MESSAGE_BITS_FOR_TRAPPING:
        return False
    columns = code.wiring.codeword_masks
    overall_parity = combine(all_ones(code.n), columns)
    for available in (columns, (*columns, overall_parity)):
        found = _count_information_sets(available, code.k, code.wiring.information_bits)
        for sets in range(1, min(found, t + 1) + 1):
            if _trapping_guesses(code.k, t, sets) * code.r <= MOST_GUESSES_TIMES_CHECK_BITS:
                return True
    return False


def _is_short_bch_code(code: Code, t: int) -> bool:
    if code.n > LONGEST_BCH_CODE_FOR_T.get(t, 0):
        return False
    structure = bch_structure(code.G)
    return structure is not None and structure.t >= t


def _suits_parallel_decoding(code: Code, t: int) -> bool:
    if t == 1:
        return True
    if code.symbol_bits > 1:
        errors = sphere_volume(code.n, t, code.symbol_bits) - 1
        return isinstance(code.form, Matrices) and errors <= MOST_ERRORS_IN_A_TABLE
    fits_a_table = sphere_volume(code.n, t) - 1 <= MOST_ERRORS_IN_A_TABLE
    return fits_a_table or _is_short_bch_code(code, t) or _suits_error_trapping(code, t)


def parallel_t(code: Code) -> int:
    """The most errors, up to the code's own t, that the rule leaves to a parallel decoder."""
    if fits_matrices(code.n, code.k):
        for t in range(code.t, 0, -1):
            if _suits_parallel_decoding(code, t):
                return t
    return 0


def algebraic_t(code: Code) -> int:
    """The most errors, up to the code's own t, that the rule leaves to a sequential decoder."""
    form = code.form
    zeros = form.zeros if code.is_systematic and not code.patterns else None
    # `start` counts the columns that stand before the BCH word.
    if zeros is None or zeros.start:
        return 0
    if isinstance(form, BinaryCyclic):
        # Beside the factors that have these roots, the polynomial may only have x + 1.
        roots: set[int] = set()
        for exponent in zeros.exponents:
            roots |= conjugates(exponent, zeros.field.order)
        other_checks = code.r - len(roots)
        has_parity_check = parity(form.poly) == 0
        if other_checks > 1 or (other_checks == 1 and not has_parity_check):
            return 0
    return min(code.t, zeros.count // 2)


def default_t(code: Code, *, has_own_t: bool = False) -> int:
    """The t of a request that names none.

    A code that is held as matrices gets a parallel decoder. One that is held as a polynomial, or
    that `has_own_t` from a standard or a manifest, gets a sequential one if that corrects more.

    >>> from blockcoder.model.selection.by_size import choose
    >>> code = choose(n=127, k=71)
    >>> code.t, default_t(code), default_t(code, has_own_t=True)
    (9, 3, 9)
    """
    t = parallel_t(code)
    may_be_sequential = has_own_t or not isinstance(code.form, Matrices)
    if t < code.t and may_be_sequential:
        return max(t, algebraic_t(code))
    return t
