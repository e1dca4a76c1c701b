"""What every reader returns, and the limits and wording that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.model.limits import MAX_LENGTH
from blockcoder.support.errors import Refusal

MAX_BYTES = 80_000_000
MAX_ROWS = 2 * MAX_LENGTH
MAX_PIECES = 60_000  # lines of a table, comments or brackets: each costs a step in Python

ELIDED = (
    "dots stand for entries that were left out. Write the matrix in full "
    "(numpy.savetxt and DataFrame.to_csv do)."
)

T = TypeVar("T")


class Request(NamedTuple):
    """What the user asked for: "G", "H" or "P", and the options that bear on reading it."""

    kind: str | None = None
    transpose: bool = False
    name: str | None = None
    n: int | None = None
    k: int | None = None
    check_bits: Sequence[int] | None = None


class Candidate(NamedTuple, Generic[T]):
    """A matrix of a file. Its line is zero where the format has no lines."""

    matrix: T
    name: str = ""
    kind: str | None = None
    line: int = 0

    def answers_to(self, name: str | None) -> bool:
        return bool(name) and name in (self.name, last_name(self.name), str(self.line))

    def __str__(self) -> str:
        name = quote(self.name) if self.name else "the matrix"
        return f"{name} on line {self.line}" if self.line else name


class CodeClaim(NamedTuple):
    """A title's word on the code, such as `[15,5,7]`."""

    line: int
    n: int
    k: int
    d: int | None


@dataclass(frozen=True)
class MatrixFile:
    """A matrix, whether its file calls it "G", "H" or "P", and notes: first, which it is."""

    matrix: Matrix
    calls_itself: str | None = None
    notes: tuple[str, ...] = ()
    _row_lines: tuple[int, ...] = field(default=(), repr=False, compare=False)
    _claim: CodeClaim | None = field(default=None, repr=False, compare=False)


def last_name(name: str) -> str:
    """`G` of `code.G` or `Code::G`."""
    return name.replace(":", ".").rpartition(".")[2]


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


def choose(found: Sequence[Candidate[T]], request: Request) -> tuple[T, list[str]]:
    """The one matrix that is meant, and the note that says which it is."""
    kinds = [candidate.kind for candidate in found]
    wanted = request.kind or ("G" if "G" in kinds else "H")
    if request.name:
        meant = [c for c in found if c.answers_to(request.name)]
    elif wanted == "P" and "P" not in kinds and len(found) > 1:
        meant = [candidate for candidate in found if not candidate.kind]
    else:
        meant = [candidate for candidate in found if candidate.kind == wanted or len(found) == 1]
    if len(meant) == 1:
        others = f", out of {len(found)} matrices" * (len(found) > 1)
        return meant[0].matrix, [f"took {meant[0]}{others}"]
    listed = meant or found
    places = ", ".join(map(str, listed[:12])) + ", …" * (len(listed) > 12)
    if request.name and not meant:
        raise Refusal(f"--matrix {quote(request.name)} names no matrix. There is {places}.")
    raise Refusal(
        f"there are {len(listed)} matrices ({places}), and it is unclear which is {wanted}. "
        "Choose one with --matrix NAME or --matrix LINE. If they are one matrix, remove what "
        "stands between its rows."
    )


def changed(line: int, text: str, name: str, first: int, request: Request) -> str:
    """Refuses a matrix that its file goes on to change, unless it was asked for by its line."""
    cause = f"{quote(text)} changes or builds on {quote(name) if name else 'the matrix'}"
    if request.name == str(first):
        return f"warning: line {line}: {cause}; it is taken as first written"
    raise refusal_at(
        line,
        f"{cause}, and nothing in a file is evaluated. Save the finished matrix, or add "
        f"--matrix {first} to take it as line {first} has it.",
    )
