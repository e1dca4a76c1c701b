"""Read a G, an H or a P as people have it. Nothing in a file is evaluated or unpickled.

`charsets` turns bytes into text. A program (`python`, `braces`, `matlab`, all through `syntax`) or
a data file (`records`) gives definitions, of which `programs` takes one and `values` makes rows.
Any other text goes through `markup` (comments, LaTeX, HTML), `literals` and `tables` (where the
rows are), `grid` (labels and headers) and `titles` (names and sizes).
"""

from blockcoder.model.readers.files import load_code, parse_matrix, read_matrix
from blockcoder.model.readers.results import MatrixFile

__all__ = ["MatrixFile", "load_code", "parse_matrix", "read_matrix"]
