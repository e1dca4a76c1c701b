"""Read a code as people have it. Nothing in a file is evaluated or unpickled.

`matrices` is the way in for a G, an H or a P. Text goes on to `notations`, which hands it to one of
`formats`, `programs` or `pages`. Masks and equations come in through `checks`.
"""

from blockcoder.readers.matrices import load_code, parse_matrix, read_matrix
from blockcoder.readers.shared.results import MatrixFile

__all__ = ["MatrixFile", "load_code", "parse_matrix", "read_matrix"]
