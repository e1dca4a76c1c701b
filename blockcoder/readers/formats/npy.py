"""numpy's `.npy`. The header is judged before any data is touched, and objects are refused."""

import io
import tokenize

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.shared.results import check_shape
from blockcoder.support.errors import Refusal

NPY_MAGIC = b"\x93NUMPY"


def read_npy(data: bytes) -> Matrix:
    import numpy
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    try:
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise Refusal("the .npy header is damaged. Save the array again.") from None
    if dtype.kind not in "biuf":
        raise Refusal(
            f"the array holds {dtype.name}, not numbers, and nothing is unpickled. "
            "Save it with numpy.save(path, numpy.array(matrix, dtype='uint8'))."
        )
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise Refusal(f"the array has shape {shape}, but a matrix has rows and columns.")
    rows, columns = shape if len(shape) == 2 else (1, shape[0])
    check_shape(rows, columns)
    if len(data) - stream.tell() != rows * columns * dtype.itemsize:
        raise Refusal(f"the data is not one array of shape {shape}. Is the file cut short?")
    flat = numpy.frombuffer(data, dtype, offset=stream.tell())
    array = flat.reshape((rows, columns), order="F" if by_column else "C")
    padding = -columns % 8  # the zeros with which packbits fills the last byte
    packed = []
    for number, row in enumerate(array, 1):
        wrong = row[(row != 0) & (row != 1)]
        if wrong.size:
            raise Refusal(f"row {number} holds {wrong[0]}; entries must be 0 or 1.")
        packed.append(int.from_bytes(numpy.packbits(row != 0).tobytes()) >> padding)
    return Matrix(tuple(packed), columns)
