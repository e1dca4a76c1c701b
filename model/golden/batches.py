"""The golden model on numpy arrays: either rows of bits in column order, or one int a word."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy
from numpy.typing import NDArray

from model.errors import Refusal
from model.gf2 import Matrix

if TYPE_CHECKING:
    from model.code import Code


class DecodedBatch(NamedTuple):
    message: NDArray[Any]
    syndrome: NDArray[Any]
    corrected: NDArray[numpy.bool_]
    uncorrectable: NDArray[numpy.bool_]


def _unpack(code: Code, batch: Any, width: int) -> tuple[list[int], bool]:
    """The words of a batch, and whether it held rows of bits."""
    array = numpy.asarray(batch, dtype=object)
    if array.ndim == 1:
        return array.tolist(), False
    if array.ndim != 2 or array.shape[1] != width:
        raise Refusal(
            f"A batch is a list of ints or has {width} columns of bits; its shape is {array.shape}."
        )
    rows = Matrix.of(array).strings() if len(array) else []
    return [code.from_text(row) for row in rows], True


def _pack(code: Code, words: Sequence[int], width: int, as_bits: bool) -> NDArray[Any]:
    if as_bits:
        return numpy.array(Matrix(tuple(int(code.to_text(w, width), 2) for w in words), width))
    return numpy.array(words, dtype=numpy.uint64 if width <= 64 else object)


def encode_batch(code: Code, messages: Any) -> NDArray[Any]:
    words, as_bits = _unpack(code, messages, code.k)
    return _pack(code, [code.encode(word) for word in words], code.n, as_bits)


def decode_batch(code: Code, received: Any) -> DecodedBatch:
    words, as_bits = _unpack(code, received, code.n)
    results = [code.decode(word) for word in words]
    return DecodedBatch(
        _pack(code, [result.message for result in results], code.k, as_bits),
        _pack(code, [result.syndrome for result in results], code.r, as_bits),
        numpy.array([result.corrected for result in results], dtype=bool),
        numpy.array([result.uncorrectable for result in results], dtype=bool),
    )
