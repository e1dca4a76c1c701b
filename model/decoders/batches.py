"""Words in numpy arrays: either rows of bits in column order, or one int a word."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

from blockcoder.model.algebra.gf2 import Matrix, reverse
from blockcoder.support.errors import Refusal


class DecodedBatch(NamedTuple):
    message: NDArray[Any]
    syndrome: NDArray[Any]
    corrected: NDArray[numpy.bool_]
    uncorrectable: NDArray[numpy.bool_]


class Batch:
    """The `words` of an array, and arrays of results in the same form."""

    def __init__(self, source: Any, width: int, bit_order: str) -> None:
        array = numpy.asarray(source, dtype=object)
        self._as_bits, self._mirrored = array.ndim != 1, bit_order == "lsb"
        if self._as_bits and (array.ndim != 2 or array.shape[1] != width):
            raise Refusal(
                f"A batch is a list of ints or has {width} columns of bits; "
                f"its shape is {array.shape}."
            )
        self.words: Sequence[int] = array.tolist()
        if self._as_bits and len(array):
            self.words = self._turned(Matrix.of(array).rows, width)

    def _turned(self, words: Sequence[int], width: int) -> tuple[int, ...]:
        return tuple(reverse(word, width) if self._mirrored else word for word in words)

    def packed(self, words: Sequence[int], width: int) -> NDArray[Any]:
        if self._as_bits:
            return numpy.array(Matrix(self._turned(words, width), width))
        return numpy.array(words, dtype=numpy.uint64 if width <= 64 else object)

    def decoded(self, results: Sequence[Any], k: int, r: int) -> DecodedBatch:
        return DecodedBatch(
            self.packed([result.message for result in results], k),
            self.packed([result.syndrome for result in results], r),
            numpy.array([result.corrected for result in results], dtype=bool),
            numpy.array([result.uncorrectable for result in results], dtype=bool),
        )
