"""Of all that a program or a data file defines, take the matrix that is meant, or say why not."""

import re
from collections.abc import Sequence

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.programs.syntax import Program
from blockcoder.readers.programs.values import Definition, form_of, squeezed, to_rows
from blockcoder.readers.rows import titles
from blockcoder.readers.rows.expressions import WAY_OUT
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import (
    Candidate,
    MatrixFile,
    Request,
    changed,
    choose,
    last_name,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal

_IDENTITY = re.compile(r"\b(?:eye|speye|identity\w*|I\w?)\b")
_JOINS = re.compile(r"\b(?:eye|identity\w*|[hv]stack|[hv]cat|horzcat|concat\w*|augment|block|c_)\b")


def read_definitions(
    definitions: Sequence[Definition], program: Program | None, request: Request
) -> MatrixFile | None:
    """None where nothing is found, and the text may yet be a table."""
    arrays = _arrays(definitions, request)
    wanted = request.kind or "G"
    if not request.name and not any(_kind(a) == wanted and not a.problem for a in arrays):
        _check_not_computed(definitions, arrays, program, request)
    if not arrays:
        rows = [d for d in definitions if d.value and re.fullmatch(r"[gGhH]_?\d+", d.name)]
        if program and program.is_certain and not 1 < len(rows) == len(definitions):
            raise _nothing_found(definitions, request)
        return None
    above = {array: _titles(array, program) for array in arrays}
    kinds = [_kind(array) for array in arrays]
    if wanted not in kinds:
        kinds = [kind or _hinted_kind(a, above[a]) for a, kind in zip(arrays, kinds, strict=True)]
    (found, kind), notes = choose(
        [Candidate((a, k), a.name, k, a.line) for a, k in zip(arrays, kinds, strict=True)], request
    )
    is_forced = request.name == str(found.line)
    if found.problem and not (found.uses and (is_forced or request.kind == "P")):
        raise _with_text(found, program)
    if titles.NO_CODE.search(found.name) and not (kind or request.name):
        raise refusal_at(
            found.line,
            f"the only matrix is {quote(found.name)}, which by its name is no G, H or P. "
            f"If it is, add --matrix {found.name}.",
        )
    if program and (line := _changed_at(found, program)):
        notes.append(changed(line, program.lines[line - 1], found.name, found.line, request))
    notes += _check_use(found, kind, definitions, request)
    assert found.value is not None
    if found.value.transposed and not request.transpose:
        raise refusal_at(found.line, "this transposes the matrix as written. Add --transpose.")
    texts = above[found]
    titles.check_upright(found.line, found.name, texts[-1][1] if texts else "", request)
    words = set(re.findall(r"\w+", found.text))
    fields = [(d.line, d.text) for d in definitions if d.name in words and d.value is None]
    titles.check_binary(texts + fields)
    bits, lines = to_rows(found, request)
    matrix = Matrix(tuple(int(row, 2) for row in bits), len(bits[0]))
    if found.value.transposed and request.kind != "P" and len(matrix) < matrix.width:
        matrix = matrix.transpose()  # the variable itself is the transpose
    if len(arrays) == 1:
        texts = texts + _stated_size(definitions, matrix)
    claim = titles.check_sizes(matrix, kind, texts, found.notes, request)
    return MatrixFile(matrix, kind, (*notes, *found.notes), tuple(lines), claim)


def _stated_size(definitions: Sequence[Definition], matrix: Matrix) -> list[tuple[int, str]]:
    """The constants n and k, unless they look like counters."""
    sizes = [found for found in definitions if found.name in ("n", "k")]
    values = {found.name: integer(found.text.rpartition("= ")[2].strip()) or 0 for found in sizes}
    n, k = values.get("n", 0), values.get("k", 0)
    is_stated = len(sizes) == 2 and 1 < k < n and n in (matrix.width, len(matrix))
    return [(sizes[0].line, f"n = {n}, k = {k}")] if is_stated else []


def _kind(found: Definition) -> str | None:
    return titles.kind_of_name(found.name)


def _hinted_kind(found: Definition, above: list[tuple[int, str]]) -> str | None:
    """From a name such as `kGeneratorRows`, or from the comment above."""
    words = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", found.name)
    hints = [titles.kind_of_name(words), *(titles.kind_of_title(text) for _, text in above[::-1])]
    return next(filter(None, hints), None)


def _titles(found: Definition, program: Program | None) -> list[tuple[int, str]]:
    """The comments just above a definition, and beside it."""
    texts: list[tuple[int, str]] = []
    for line in range(found.line, max(found.line - 6, 0), -1) if program else ():
        assert program is not None
        comment = program.comments.get(line, "")
        if line < found.line and comment.strip() != program.lines[line - 1].strip():
            break
        texts[:0] = [(line, comment[:300])] * bool(comment)
    return texts


def _arrays(definitions: Sequence[Definition], request: Request) -> list[Definition]:
    """The definitions that may be the matrix. Integers and lone rows need a name that says so."""
    forms = {found: form_of(found.value) for found in definitions if found.value}
    arrays, doubtful = [], []
    for found, form in forms.items():
        assert found.value is not None
        is_shaped = bool(found.value.shape or found.factors) or len(found.sides) == 2
        is_asked = Candidate(None, found.name, None, found.line).answers_to(request.name)
        is_lone = len(definitions) == 1
        is_long = len(squeezed(found.value)) > 7 and not titles.NO_CODE.search(found.name)
        if form == "matrix" or (form == "vector" and is_shaped) or is_asked:
            arrays.append(found)
        elif found.name in ("G", "H", "P") and (len(found.value) > 1 or form == "vector"):
            is_short = form == "vector" and found.value.is_flat and not is_long
            # A short G among other things may be a polynomial.
            if not is_short or is_lone or found.name == "H" or set(found.value) == {"1"}:
                arrays.append(found)
        elif form == "vector":
            is_nested = not found.value.is_flat
            is_hinted = (is_long or is_nested) and _hinted_kind(found, [])
            if is_hinted or (is_nested and re.fullmatch("A?|.*[Mm]at.*", found.name)):
                doubtful.append(found)
        elif form == "integers" and not titles.NO_CODE.search(found.name):
            if (
                _hinted_kind(found, []) == (request.kind or "G")
                or request.n
                or (is_lone and "0x" in found.text)
            ):
                doubtful.append(found)
        elif len(found.value) == 1 and _kind(found) and "'" in found.value[0] and request.k:
            doubtful.append(found)
    if not any(_kind(found) == request.kind for found in arrays):
        arrays += [d for d in doubtful if not arrays or _hinted_kind(d, []) == request.kind]
    # A copy stands for its original only where its name says more.
    for found in [found for found in arrays if found.copies in arrays]:
        assert found.copies is not None
        is_better = _kind(found) == (request.kind or "G") != _kind(found.copies)
        is_better = is_better or (found.name in ("G", "H", "P") and found.copies.name != found.name)
        is_original = request.name in (found.copies.name, str(found.copies.line))
        keeps_copy = request.name == found.name or (is_better and not is_original)
        loser = (
            found.copies
            if keeps_copy and not (request.kind == _kind(found.copies) == "P")
            else found
        )
        arrays = [array for array in arrays if array is not loser]
    # A program may spell out the same matrix again in each function that needs it.
    kept: list[Definition] = []
    for found in sorted(arrays, key=lambda found: found.line):
        twins = (o for o in kept[:20] if o.name == found.name and o.key != found.key)
        if request.name == str(found.line) or not any(_is_same(found, twin) for twin in twins):
            kept.append(found)
    return kept


def _is_same(one: Definition, other: Definition) -> bool:
    assert one.value is not None and other.value is not None
    a, b = ((v, v.shape, v.transposed) for v in (one.value, other.value))
    return a == b and (one.sides, one.problem) == (other.sides, other.problem)


def _check_not_computed(
    definitions: Sequence[Definition],
    arrays: list[Definition],
    program: Program | None,
    request: Request,
) -> None:
    """Where the file computes the matrix that is asked for, no other may stand in for it."""
    wanted, keys = request.kind or "G", {array.key for array in arrays if _kind(array) is None}
    for found in definitions if program and wanted != "P" else ():
        is_named = found.name == wanted or "mat" in found.name.lower() or found.uses & keys
        is_number = not re.search(r"[A-Za-z\[]", found.text) and bool(found.text)
        if found.value is None and _kind(found) == wanted and is_named and not is_number:
            assert program is not None
            if not arrays and not program.is_certain:
                return
            part = "P" if _IDENTITY.search(found.text) else wanted
            options = [
                f"-{_kind(a) or part} --matrix {a.name or a.line} takes the one on line {a.line}"
                for a in arrays[:3]
            ]
            hint = f"Of those written out, {', '.join(options)}."
            raise refusal_at(
                found.line,
                f"{quote(program.lines[found.line - 1])} leaves {found.name} to be computed, and "
                f"does not write it out. {hint if arrays else 'There is no matrix. ' + WAY_OUT}",
            )


def _nothing_found(definitions: Sequence[Definition], request: Request) -> Refusal:
    for found in definitions:
        if request.name == found.name:
            return refusal_at(
                found.line, f"{quote(found.name)} is no written-out matrix. {WAY_OUT}"
            )
    lists = [d for d in definitions if d.name and d.value and form_of(d.value) != "other"]
    names = ", ".join(f"{quote(found.name)} on line {found.line}" for found in lists[:4])
    hint = f"If a list ({names}) is one, name it with --matrix, and add --n." if lists else WAY_OUT
    return Refusal(f"no matrix was found in this program. {hint}")


def _with_text(found: Definition, program: Program | None) -> Refusal:
    assert found.problem is not None
    if not (program and found.uses):
        return found.problem
    return refusal_at(
        found.line,
        f"the matrix is part of an expression, {quote(found.text or program.lines[found.line - 1])}"
        f", and nothing is evaluated. To take it as written, add --matrix {found.line}, "
        "with -P if it is the P of [I | P].",
    )


def _changed_at(found: Definition, program: Program) -> int:
    """The first line that alters the matrix, or what it is made of."""
    keys = {found.key} | (set() if found.problem else found.uses)
    keys |= {d.key for d in program.definitions if d.name == found.name and d.value == found.value}
    lines = [
        line
        for (scope, name), line in program.changes
        if any(name == last_name(own) and (scope == at or -1 in (scope, at)) for at, own in keys)
    ]
    lines += [
        other.line
        for other in program.definitions[program.definitions.index(found) + 1 :]
        if other.key == found.key and found.name and found.key[1] and other.text
    ]
    return min(lines, default=0)


def _check_use(
    found: Definition, kind: str | None, definitions: Sequence[Definition], request: Request
) -> list[str]:
    """Judge a matrix that the file joins to another by what it builds."""
    users = [d for d in definitions if d.value is None and found.name and found.key in d.uses]
    users += [d for d in definitions if d.value is None and found.problem and d.key in found.uses]
    joins = [d for d in users if _JOINS.search(d.text) or _IDENTITY.search(d.text)]
    joins = [d for d in joins if not re.search("==|equal", d.text)]
    if not joins or kind in ("G", "H"):
        return []
    user = next((d for d in joins if _kind(d) == "G"), joins[0])
    cause = f"{quote(user.name)} is built from the matrix by {quote(user.text, 40)}"
    if request.kind != "P":
        if request.name:
            return []
        raise refusal_at(
            user.line,
            f"{cause}. Pass the file with -P if it is the P of [I | P], or add "
            f"--matrix {found.name or found.line} to take it as it stands.",
        )
    own = re.search(rf"\b{re.escape(found.name)}\b" if found.name else r"\[\W*[01]", user.text)
    identity = _IDENTITY.search(user.text)
    if not own or not identity:
        return []
    is_turned = bool(re.match(r"\.?'|\.T|\.transpose", user.text[own.end() :]))
    is_turned |= user.text[: own.start()].endswith("transpose(")
    is_h = _kind(user) == "H"
    if _kind(user) in ("G", "H") and (is_turned != is_h) != request.transpose:
        if not request.transpose and not request.name:
            raise refusal_at(user.line, f"{cause}, so it holds P transposed. Add --transpose.")
        return [f"warning: line {user.line}: {cause}. Check the need for --transpose"]
    if (identity.start() < own.start()) == is_h and not request.check_bits:
        return [
            f"warning: line {user.line}: {cause}, but -P puts the check bits last. "
            "--check-bits moves them"
        ]
    return []
