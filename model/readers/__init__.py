"""Read a G or an H as people have it. Nothing in a file is evaluated or unpickled.

Text goes through `charsets` (bytes to characters), `markup` (comments, LaTeX, HTML), `literals`
and `tables` (where the rows are), `grid` (labels and headers) and `titles` (names and sizes).
"""

from blockcoder.model.readers.files import load_code, parse_matrix, read_matrix
from blockcoder.model.readers.results import MatrixFile

__all__ = ["MatrixFile", "load_code", "parse_matrix", "read_matrix"]
