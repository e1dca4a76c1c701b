"""What every reader returns, and the limits and wording that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.errors import Refusal
from blockcoder.model.limits import MAX_LENGTH

MAX_BYTES = 80_000_000
MAX_ROWS = 2 * MAX_LENGTH
MAX_PIECES = 60_000  # lines of a table, comments or brackets: each costs a step in Python

ELIDED = (
    "dots stand for entries that were left out. Write the matrix in full "
    "(numpy.savetxt and DataFrame.to_csv do)."
)

T = TypeVar("T")


class CodeClaim(NamedTuple):
    """A title's word on the code, such as `[15,5,7]`."""

    line: int
    n: int
    k: int
    d: int | None


@dataclass(frozen=True)
class MatrixFile:
    """A matrix, whether its file calls it "G" or "H", and what was dropped to get at it."""

    matrix: Matrix
    calls_itself: str | None = None
    notes: tuple[str, ...] = ()
    _row_lines: tuple[int, ...] = field(default=(), repr=False, compare=False)
    _claim: CodeClaim | None = field(default=None, repr=False, compare=False)


def refusal_at(line: int, cause: str) -> Refusal:
    return Refusal(f"line {line}: {cause}")


def quote(text: str, length: int = 60) -> str:
    """A short, printable excerpt of the user's text."""
    text = " ".join(text[: 4 * length].split())
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return f"'{text if len(text) <= length else text[: length - 1] + '…'}'"


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_LENGTH or rows > MAX_ROWS:
        raise Refusal(
            f"a matrix of {rows} by {columns} or more is past the size limit of {MAX_ROWS} rows "
            f"and {MAX_LENGTH} columns. Split the data over several codewords."
        )


def check_pieces(count: int, what: str) -> None:
    if count > MAX_PIECES:
        raise Refusal(
            f"more than {MAX_PIECES} {what} is past the size limit. "
            "Save the matrix alone, one row a line, or as .npy or alist."
        )


def choose(found: Sequence[tuple[T, str | None, str]], wanted: str | None) -> tuple[T, list[str]]:
    """The one matrix that is meant among (matrix, its kind, where it is), and notes on the rest."""
    if len(found) == 1:
        return found[0][0], []
    kinds = [kind for _, kind, _ in found]
    if wanted is None:
        wanted = "G" if "G" in kinds else "H"
    if kinds.count(wanted) != 1:
        places = ", ".join(place for _, _, place in found[:4]) + ", …" * (len(found) > 4)
        raise Refusal(
            f"there are {len(found)} matrices ({places}), and it is unclear which is {wanted}. "
            f"Keep one, or name just one '{wanted} ='. If they are one matrix, remove what "
            "stands between its rows."
        )
    matrix, _, place = found[kinds.index(wanted)]
    return matrix, [f"took {wanted} ({place}) out of {len(found)} matrices"]
