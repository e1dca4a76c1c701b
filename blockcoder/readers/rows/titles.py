"""What names, titles and comments say of a matrix: which kind it is, and how large."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.shared.hints import Hint, Unclear, as_kind, transposed
from blockcoder.readers.shared.results import CodeClaim, Request, last_name, quote, refusal_at

_KINDS = {
    "G": re.compile(
        r"(?<![\w-])G(?![\w.]|\([a-zD]\))|(?i:\bgenerat(?:or|ing|rice)(?:matrix)?\b(?! poly))"
    ),
    "H": re.compile(
        r"(?<![\w-])H(?![\w.]|\([a-zD]\))|\bPCM\b"
        r"|(?i:(?<!single.)(?<!density.)parity.?check\b(?! (?:code|bit))|check.?mat|prüfmatrix)"
    ),
}
_NAMES = {
    "G": re.compile(r"(?:^|_)(?:[Gg](?:\d|_|$|mat|sys)|(?i:gen(?:erator|erat\w+_mat|mat|_|$)))"),
    "H": re.compile(r"(?:^|_)(?:[Hh](?:\d|_|$|mat|sys)|(?i:parity_?check|check_?mat|pcm))"),
    "P": re.compile(r"^(?:P(?:\d|_|$|mat|[Tt]$)|p$|(?i:parity_?(?:sub|part)))"),
}
_TRANSPOSED_NAME = re.compile(r"[GHP](?:'|_?[Tt]|\^\{?(?:[Tt]|\\top)\}?|_?(?i:transposed?))")
_TRANSPOSED_TITLE = re.compile(
    r"(?i:\btransposed\b|\btranspose of\b)|^\W*[GH](?:'|\.T|\^\{?[Tt]\}?| transpose)\W*$"
)
_CODE = re.compile(r"[(\[] ?(\d{1,6}) ?, ?(\d{1,6}) ?(?:, ?(\d{1,4})(\.\.\d+)? ?)?[)\]]")
_SHAPE = re.compile(
    r"(?<![\w.])(?!0x)(\d{1,6})(?: rows)? ?(?:[x×]|by|-by-) ?(\d{1,6})(?![\d.])"
    r"|rows\W{1,4}(\d{1,6})\W+col(?:umn)?s\W{1,4}(\d{1,6})"
)
_SIZE_LINE = re.compile(r"[#%\s]*(\d{1,6})[\s,;]+(\d{1,6})[\s,;]*")
NO_CODE = re.compile(r"(?i)msg|message|receiv|codeword|error|syndrome|coset|test|input|poly")
POLYNOMIAL = re.compile(r"(?i)poly|conv|cycl|crc|lfsr|divis|g\(x\)")
_DERIVED = re.compile(r"(?i)extend|shorten|punctur|dual|\bfrom\b|\bblock|identity|circulant|\bP\b")


class _StatedSize(NamedTuple):
    """Two numbers in a title. `claim` is set if they are a code's n and k, and not a shape."""

    line: int
    text: str
    first: int
    second: int
    claim: CodeClaim | None = None


def kind_of_name(name: str) -> str | None:
    """The kind that a variable's name stands for.

    >>> [kind_of_name(name) for name in ("G_sys", "parity_check", "HAMMING_G", "Height")]
    ['G', 'H', 'G', None]
    """
    kinds = [kind for kind, pattern in _NAMES.items() if pattern.search(last_name(name))]
    return kinds[0] if len(kinds) == 1 else None


def kind_of_title(text: str) -> str | None:
    """G or H, if a title or a comment speaks of just one of them."""
    if len(re.findall(r"\b[A-F]\b", text)) > 3:  # spreadsheet columns
        return None
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(text)]
    return kinds[0] if len(kinds) == 1 else None


def is_title(comment: str) -> bool:
    """Whether a comment between rows starts another matrix."""
    if re.search(r"(?i)\brows?\b|check \d", comment):
        return False
    return bool(kind_of_title(comment) or re.search(r"(?i)\bmatrix\b|\(\d+, ?\d+\)", comment))


def check_upright(line: int, name: str, title: str, request: Request) -> None:
    """Refuse a matrix whose name or title calls it a transpose, unless the user has chosen."""
    is_named = _TRANSPOSED_NAME.fullmatch(name)
    if (is_named or _TRANSPOSED_TITLE.search(title)) and not (request.transpose or request.name):
        as_it_stands = request._replace(name=name if name.isidentifier() else str(line))
        shown = quote(name if is_named else title)
        raise Unclear(
            f"line {line}: {shown} says that the matrix is transposed.",
            [transposed(request, "To turn it back"), Hint("If it is upright", as_it_stands)],
            "Save the matrix upright, under a title that says what it is.",
        )


def check_binary(texts: list[tuple[int, str]]) -> None:
    """A matrix of zeros and ones over an odd field is another code than the binary one."""
    for line, text in texts:
        if field := re.search(r"\bGF\((?:\d*[3579]|\d+1)\)", text):
            raise refusal_at(line, f"this is a code over {field[0]}. Only binary codes are built.")


def check_sizes(
    matrix: Matrix,
    kind: str | None,
    texts: list[tuple[int, str]],
    notes: list[str],
    request: Request,
) -> CodeClaim | None:
    """Compare the sizes in the text with the matrix, and return what it says of n, k and d.

    A size that half fits points to lost rows or columns, and is refused. One that does not fit at
    all may be about something else, and earns a warning.
    """
    written = (len(matrix), matrix.width)
    if request.transpose:
        matrix = matrix.transpose()
    rows, width = len(matrix), matrix.width
    if request.kind == "P":
        kind = "G"
        width += rows
    elif request.kind and rows >= width:
        return None  # its shape is the first thing to explain
    sizes = list(_stated_sizes(texts))
    fitting = [size for size in sizes if _fits(size, matrix, width, kind, written)]
    if sizes and not fitting:
        grave = [size for size in sizes if _half_fits(size, rows, width)]
        size = (grave or sizes)[0]
        cause = (
            f"line {size.line}: {quote(size.text)} does not fit the matrix, which has "
            f"{written[0]} rows of {written[1]}"
        )
        if grave:
            hints = []
            if request.kind != "P":
                hints.append(as_kind(request, "P", "If it is the P of [I | P]"))
            raise Unclear(f"{cause}.", hints, "Complete the matrix, or correct that line.")
        notes.append(f"warning: {cause}")
    claims = [size.claim for size in fitting if size.claim]
    return claims[0] if len({(claim.n, claim.k) for claim in claims}) == 1 else None


def _fits(
    size: _StatedSize, matrix: Matrix, width: int, kind: str | None, written: tuple[int, int]
) -> bool:
    """`width` is the code's length, and `written` the shape of the matrix in the file."""
    rows = len(matrix)
    if size.claim:
        n, k = size.first, size.second
        if n != width:
            return False
        if kind != "H" and rows == k:
            return True
        return kind != "G" and rows >= n - k and len(matrix.independent_rows()) == n - k
    if (size.first, size.second) in (written, (rows, width)):
        return True
    # A bare line of two numbers may also be n and k, or n and n − k.
    is_bare = _SIZE_LINE.fullmatch(size.text) is not None
    return is_bare and size.first == width and rows in (size.second, width - size.second)


def _half_fits(size: _StatedSize, rows: int, width: int) -> bool:
    """Whether a size that does not fit still seems to be about this matrix."""
    if _DERIVED.search(size.text):
        return False
    numbers = {size.first, size.second}
    if size.claim:
        return size.first == width or rows in (*numbers, size.first - size.second)
    return bool(_SIZE_LINE.fullmatch(size.text) or numbers & {rows, width})


def _stated_sizes(texts: list[tuple[int, str]]) -> Iterator[_StatedSize]:
    for line, text in texts:
        for match in _CODE.finditer(text):
            n, k = int(match[1]), int(match[2])
            before = text[: match.start()]
            is_call = re.search(r"(?:[a-z]\.\w+|zeros|ones|rand\w*|size)$", before)
            if n > k > 0 and not is_call:
                is_range = match[4] is not None  # as GAP's [15,5,3..7]
                d = int(match[3]) if match[3] and not is_range else None
                yield _StatedSize(line, text, n, k, CodeClaim(line, n, k, d))
            elif re.search(r"(?i)shape\W*$", before):
                yield _StatedSize(line, text, n, k)
        for match in _SHAPE.finditer(text):
            rows, columns = (int(side) for side in match.groups() if side)
            yield _StatedSize(line, text, rows, columns)
        if size := _SIZE_LINE.fullmatch(text):
            yield _StatedSize(line, text, int(size[1]), int(size[2]))
    lengths = _settings_of("n", texts)
    dimensions = _settings_of("k", texts)
    if len(lengths) == 1 and len(dimensions) == 1:
        line, n = lengths[0]
        _, k = dimensions[0]
        yield _StatedSize(line, f"n = {n}, k = {k}", n, k, CodeClaim(line, n, k, None))


def _settings_of(letter: str, texts: list[tuple[int, str]]) -> list[tuple[int, int]]:
    """The line and the value of each `n = 7`."""
    pattern = rf"\b{letter}\"? ?[=:] ?(\d{{1,6}})\b"
    return [(line, int(value)) for line, text in texts for value in re.findall(pattern, text)]
