"""What names, titles and comments say of a matrix: which kind it is, and how large."""

import re
from collections.abc import Iterator

from blockcoder.model.algebra.gf2 import Matrix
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
_DERIVED = re.compile(r"(?i)extend|shorten|punctur|dual|\bfrom\b|\bblock|identity|circulant|\bP\b")


def kind_of_name(name: str) -> str | None:
    """The kind that a variable's name stands for.

    >>> [kind_of_name(name) for name in ("G_sys", "parity_check", "HAMMING_G", "Height")]
    ['G', 'H', 'G', None]
    """
    kinds = [kind for kind, pattern in _NAMES.items() if pattern.search(last_name(name))]
    return kinds[0] if len(kinds) == 1 else None


def kind_of_title(text: str) -> str | None:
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
    is_named = _TRANSPOSED_NAME.fullmatch(name)
    if (is_named or _TRANSPOSED_TITLE.search(title)) and not (request.transpose or request.name):
        raise refusal_at(
            line,
            f"{quote(name if is_named else title)} says that the matrix is transposed. Add "
            f"--transpose, or --matrix {name if name.isidentifier() else line} to take it as is.",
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
    """Compare the sizes in the text with the matrix, and return its word on the code.

    A size that half fits points to lost rows or columns, and is refused. One that does not fit at
    all may be about something else, and earns a warning.
    """
    written = (len(matrix), matrix.width)
    matrix = matrix.transpose() if request.transpose else matrix
    rows, width = len(matrix), matrix.width
    if request.kind == "P":
        kind, width = "G", rows + width
    elif request.kind and rows >= width:
        return None  # its shape is the first thing to explain
    agreed, fitting, doubts = False, [], []
    for line, text, (a, b), claim in _sizes(texts):
        if claim:
            as_g = kind != "H" and rows == claim.k
            is_long_enough = kind != "G" and claim.n == width and rows >= claim.n - claim.k
            as_h = is_long_enough and len(matrix.independent_rows()) == claim.n - claim.k
            fits = claim.n == width and (as_g or as_h)
            half_fits = claim.n in (width, rows) or rows in (claim.k, claim.n - claim.k)
            fitting += [claim] * fits
        elif _SIZE_LINE.fullmatch(text):
            fits = max(a, b) == width and rows in (min(a, b), abs(a - b) if a > b else a)
            fits, half_fits = fits or (a, b) == written, True
        else:
            fits, half_fits = (a, b) in (written, (rows, width)), bool({a, b} & {rows, width})
        agreed |= fits
        if not fits:
            doubts.append((half_fits and not _DERIVED.search(text), line, text))
    if doubts and not agreed:
        is_grave, line, text = max(doubts, key=lambda doubt: doubt[0])
        cause = (
            f"{quote(text)} does not fit the matrix, which has {written[0]} rows of {written[1]}"
        )
        if request.kind != "P" and re.search(rf"\b{rows + width}\b", text):
            cause += ". If it is the P of [I | P], pass it with -P"
        if is_grave:
            raise refusal_at(line, f"{cause}. Complete the matrix, or correct that line.")
        notes.append(f"warning: line {line}: {cause}")
    return fitting[0] if len({claim[1:3] for claim in fitting}) == 1 else None


def _sizes(
    texts: list[tuple[int, str]],
) -> Iterator[tuple[int, str, tuple[int, int], CodeClaim | None]]:
    for line, text in texts:
        for match in _CODE.finditer(text):
            n, k = int(match[1]), int(match[2])
            is_call = re.search(r"(?:[a-z]\.\w+|zeros|ones|rand\w*|size)$", text[: match.start()])
            if n > k > 0 and not is_call:
                d = int(match[3]) if match[3] and not match[4] else None
                yield line, text, (n, k), CodeClaim(line, n, k, d)
            elif re.search(r"(?i)shape\W*$", text[: match.start()]):
                yield line, text, (n, k), None
        for match in _SHAPE.finditer(text):
            a, b = (int(side) for side in match.groups() if side)
            yield line, text, (a, b), None
        if size := _SIZE_LINE.fullmatch(text):
            yield line, text, (int(size[1]), int(size[2])), None
    lengths, dimensions = (
        [
            (line, int(value))
            for line, text in texts
            for value in re.findall(rf"\b{letter}\"? ?[=:] ?(\d{{1,6}})\b", text)
        ]
        for letter in "nk"
    )
    if len(lengths) == len(dimensions) == 1:
        (line, n), (_, k) = lengths[0], dimensions[0]
        yield line, f"n = {n}, k = {k}", (n, k), CodeClaim(line, n, k, None)
