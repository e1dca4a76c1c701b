"""Read a code as people have it. Nothing in a file is evaluated or unpickled.

matrices.py   the way in for a G, an H or a P; building.py makes the code of it
notations.py  hands a text to the reader of its notation:
formats/      files whose format fixes the layout
programs/     C, SystemVerilog, Python, MATLAB, JSON and YAML
pages/        tables and formulas among prose
checks/       the way in for masks and equations
images/       the way in for a RAM's first contents
literals/     the one parser of matrix literals, which all of these use
rows/         from cells, labels and titles to bits
shared/       encodings, numbers, comments, hints and limits
"""

from blockcoder.readers.matrices import load_code, parse_matrix, read_matrix
from blockcoder.readers.shared.results import MatrixFile

__all__ = ["MatrixFile", "load_code", "parse_matrix", "read_matrix"]
