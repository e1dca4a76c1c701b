"""The weaker codes within a BCH or Reed-Solomon code: those of only its first roots."""

from dataclasses import replace

from blockcoder.model.algebra.gf2 import parity
from blockcoder.model.algebra.polynomial import degree, multiply
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.forms import BinaryCyclic, Form, Matrices, PlainForm, ReedSolomon
from blockcoder.support.errors import Refusal

# The factor x + 1 makes the weight of every codeword even.
EVEN_WEIGHT = 0b11


def _binary_form(zeros: Zeros, t: int, n: int, factor: int) -> Matrices | BinaryCyclic:
    """The BCH code for t, with a further factor. A bit after its body is an overall parity bit."""
    poly = multiply(zeros.field.bch_polynomial(t), factor)
    body = BinaryCyclic(poly, zeros.length)
    if zeros.length == n:
        return body.shortened(0)
    rows = [(row << 1) | (parity(row) ^ 1) for row in body.parity_rows]
    return Matrices.systematic(rows, degree(poly) + 1)


def _has_same_codewords(form: Form, other: Form) -> bool:
    if isinstance(form, Matrices) and isinstance(other, Matrices):
        return form.G == other.G
    return form == other


def first_roots(form: Form, t: int) -> PlainForm:
    """The code of the first 2t roots, as long as this one. An overall parity check stays."""
    if isinstance(form, ReedSolomon):
        return ReedSolomon(replace(form.zeros, count=2 * t))
    zeros = form.zeros if form.is_systematic else None
    if zeros is not None and zeros.start == 0 and zeros.length >= form.n - 1:
        if zeros.count < 2 * t:
            raise Refusal(
                f"The roots of this code give it strengths up to {zeros.count // 2} only."
            )
        for factor in (1, EVEN_WEIGHT):
            poly = multiply(zeros.field.bch_polynomial(zeros.count // 2), factor)
            if degree(poly) != zeros.length - form.k:
                continue
            if _has_same_codewords(form, _binary_form(zeros, zeros.count // 2, form.n, factor)):
                return _binary_form(zeros, t, form.n, factor)
    raise Refusal(
        "Only a Reed-Solomon code, or a BCH code that starts with its message and has no spare "
        "check bits, has several strengths."
    )
