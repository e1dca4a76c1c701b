"""The fingerprint of a code. Users keep it beside their data, so it can never change."""

import hashlib
from collections.abc import Iterable

from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.forms import Form, Interleaved, LongCrc, Matrices
from blockcoder.model.limits import fits_matrices


def _lines(form: Form) -> Iterable[str]:
    """Text that settles the form's codewords."""
    if isinstance(form, Interleaved):
        return [f"interleaved {form.depth}", *_lines(form.component)]
    if isinstance(form, Matrices) or fits_matrices(form.n, form.k):
        return (to_bits(row, form.n) for row in form.G.rows)
    if isinstance(form, LongCrc) and form.feedback is None:
        crc = form.crc
        moves = f"{crc.reflect_in:d}{crc.reflect_out:d}{crc.wire_order:d}"
        return [str(form.n), f"crc {crc.poly:#x} {moves}"]
    return [str(form.n), *map(hex, form.last_rows())]


def fingerprint(form: Form, offset: str, bit_order: str) -> str:
    """Sixteen hex digits of a hash of all three."""
    digest = hashlib.sha256()
    for line in _lines(form):
        digest.update(f"{line}\n".encode())
    digest.update(f"{offset}\n{bit_order}".encode())
    return digest.hexdigest()[:16]
