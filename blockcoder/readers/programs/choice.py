"""Of all that a program or a data file defines, take the matrix that is meant, or say why not."""

import re

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.literals.arrays import WAY_OUT, Array
from blockcoder.readers.literals.statements import PLACEHOLDER
from blockcoder.readers.programs.bits import no_bit, rows_of_bits, squeezed
from blockcoder.readers.programs.candidates import candidates, form_of, kind_in_words, kind_of
from blockcoder.readers.programs.program import ANY_SCOPE, Definition, Program
from blockcoder.readers.rows import titles
from blockcoder.readers.rows.identity import IDENTITY, Layout, check_layout, layout_of
from blockcoder.readers.shared.hints import Hint, Unclear, transposed
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.preprocessor import Branch
from blockcoder.readers.shared.results import (
    Candidate,
    MatrixFile,
    Request,
    choose,
    last_name,
    listed,
    quote,
    refusal_at,
    refuse_change,
)
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import option

_JOINS = re.compile(r"\b(?:eye|identity\w*|[hv]stack|[hv]cat|horzcat|concat\w*|augment|block|c_)\b")
_REARRANGES = re.compile(
    r"flip|rot90|roll|shift|perm|kron|reverse|[\[(,]\s*:|\[\w+:|::|~|\b1\s*-|^\["
)
_COMMENT_LINES = 6  # above a definition, that may be its title


def read_program(program: Program, request: Request) -> MatrixFile | None:
    """None where nothing is found, and the text may yet be a table."""
    arrays = candidates(program.definitions, request, "\n".join(program.lines))
    wanted = request.kind or "G"
    if not request.name and not any(kind_of(a) == wanted and not a.problem for a in arrays):
        _check_not_computed(program, arrays, request)
    if not arrays:
        _check_may_be_table(program, request)
        return None
    comments = {array: _comments_at(array, program) for array in arrays}
    kinds = {array: kind_of(array) for array in arrays}
    if wanted not in kinds.values():
        kinds = {array: _likely_kind(array, comments[array]) for array in arrays}
    found, notes = choose([Candidate(a, a.name, kinds[a], a.line) for a in arrays], request)
    kind, texts, array = kinds[found], comments[found], found.value
    assert array is not None
    _check_branch(found, program, request)
    if titles.NO_CODE.search(found.name) and not (kind or request.name):
        raise Unclear(
            f"line {found.line}: the only matrix is {quote(found.name)}, which by its name is no "
            "G, H or P.",
            [Hint("If it is", request._replace(name=found.name))],
            "Save the code's own matrix.",
        )
    if line := _changed_at(found, program):
        notes.append(refuse_change(line, program.line_text(line), found.name, found.line, request))
    block_notes = _check_use(found, program, request)
    if block_notes is not None:
        kind = "P"
        notes += block_notes
    elif array.transposed and not request.transpose:
        cause = f"line {found.line}: this transposes the matrix as written."
        raise Unclear(cause, [transposed(request, "To do the same")], WAY_OUT)
    titles.check_upright(found.line, found.name, texts[-1][1] if texts else "", request)
    titles.check_binary(texts + _used_constants(found, program))
    comment = " ".join([program.title, *(text for _, text in texts)])
    bits, lines = rows_of_bits(found, array, request, comment)
    matrix = Matrix.of(bits)
    if array.transposed and request.kind != "P" and len(matrix) < matrix.width:
        matrix = matrix.transpose()  # the variable itself is the transpose
    if len(arrays) == 1:
        texts = texts + _stated_size(program, matrix)
    claim = titles.check_sizes(matrix, kind, texts, found.notes, request)
    return MatrixFile(matrix, kind, (*notes, *found.notes), tuple(lines), claim)


def _comments_at(found: Definition, program: Program) -> list[tuple[int, str]]:
    """The comments just above a definition, and beside it, each with its line."""
    texts: list[tuple[int, str]] = []
    for line in range(found.line, max(found.line - _COMMENT_LINES, 0), -1):
        comment = program.comments.get(line, "")
        if line < found.line and comment.strip() != program.line_text(line).strip():
            break  # this line holds code
        if comment:
            texts.insert(0, (line, comment[:300]))
    return texts


def _likely_kind(found: Definition, comments: list[tuple[int, str]]) -> str | None:
    """From the name, or else from the nearest comment that names a kind."""
    kinds = [kind_of(found), kind_in_words(found)]
    kinds += [titles.kind_of_title(text) for _, text in reversed(comments)]
    return next((kind for kind in kinds if kind), None)


def _used_constants(found: Definition, program: Program) -> list[tuple[int, str]]:
    """The text of each name in the definition that is no array. One may be the field."""
    words = set(re.findall(r"\w+", found.text))
    others = [other for other in program.definitions if other.value is None]
    return [(other.line, other.text) for other in others if other.name in words]


def _stated_size(program: Program, matrix: Matrix) -> list[tuple[int, str]]:
    """The constants n and k, unless they look like counters."""
    sizes = [found for found in program.definitions if found.name in ("n", "k")]
    values = {found.name: integer(found.text) or 0 for found in sizes}
    n, k = values.get("n", 0), values.get("k", 0)
    if len(sizes) == 2 and 1 < k < n and n in (matrix.width, len(matrix)):
        return [(sizes[0].line, f"n = {n}, k = {k}")]
    return []


def _check_may_be_table(program: Program, request: Request) -> None:
    """Where no array is a matrix, refuse a text that is a program for all that."""
    lists = [found for found in program.definitions if found.value]
    for found in lists:
        assert found.value is not None
        rows = squeezed(found.value)
        words = [word for row in rows if isinstance(row, Array) for word in row.words]
        numbers = [word for word in words if (integer(word) or 0) > 1 and word.strip("01")]
        if numbers and len(lists) == 1 and not found.part_of and len(rows) > 1:
            raise no_bit(found.line, numbers[0])
    if not program.is_certain or _is_table_of_rows(lists, program):
        return
    for found in program.definitions:
        if request.name == found.name:
            cause = f"{quote(found.name)} is no written-out matrix. {WAY_OUT}"
            raise refusal_at(found.line, cause)
    for branch in program.branches:
        text = "".join(program.lines[branch.first - 1 : branch.last + 1])
        if branch.is_dead and re.search(r"\{\W*\d", text):
            raise _branch_not_taken(branch, program, "no matrix was found but in")
    names = [
        f"{quote(found.name)} on line {found.line}"
        for found in lists
        if found.name and found.value and form_of(found.value) != "other"
    ]
    advice = WAY_OUT
    if names:
        advice = (
            f"If a list ({listed(names, 4)}) is one, name it with {option('matrix')}, "
            f"and add {option('n')}."
        )
    raise Refusal(f"no matrix was found in this program. {advice}")


def _is_table_of_rows(lists: list[Definition], program: Program) -> bool:
    """Whether the lists are the rows g1, g2, … of a matrix, and nothing changes them."""
    are_rows = all(re.fullmatch(r"[gGhH]_?\d+", found.name) for found in lists)
    return len(lists) > 1 and are_rows and not any(_changed_at(row, program) for row in lists)


def _branch_not_taken(branch: Branch, program: Program, opening: str) -> Refusal:
    verdict = "is false" if branch.is_dead else "the file does not show to be true"
    return refusal_at(
        branch.first,
        f"{opening} the branch under {quote(program.line_text(branch.first))}, whose condition "
        f"{verdict}. Give the file that holds the matrix in use, without the condition.",
    )


def _check_branch(found: Definition, program: Program, request: Request) -> None:
    """Refuse a matrix under a condition that is false, or that gives its name another value."""
    for branch in program.branches:
        if request.name == str(found.line) or not branch.holds(found.line):
            continue
        if not branch.is_default and not request.name:
            raise _branch_not_taken(branch, program, "the matrix is in")
        for other in program.definitions:
            is_rival = other.variable == found.variable and not branch.holds(other.line)
            if is_rival and found.name and not other.is_empty and other.text != found.text:
                raise refusal_at(
                    found.line,
                    f"{quote(found.name)} is set here under a condition, and also on line "
                    f"{other.line}. Keep the one that is in use.",
                )


def _changed_at(found: Definition, program: Program) -> int | None:
    """The first line that alters the matrix, or what it is made of."""
    variables = {found.variable} if found.part_of else {found.variable, *found.uses}
    for other in program.definitions:
        if other.name == found.name and other.value == found.value:
            variables.add(other.variable)
    changes = program.changes if found.is_constant else program.changes + program.handovers
    lines = []
    for (scope, name), line in changes:
        for own_scope, own_name in variables:
            is_same_scope = scope == own_scope or ANY_SCOPE in (scope, own_scope)
            if name and name in (own_name, last_name(own_name)) and is_same_scope:
                lines.append(line)
    if found.variable[1]:
        later = program.definitions[program.definitions.index(found) + 1 :]
        lines += [other.line for other in later if other.variable == found.variable and other.text]
    dead = [branch for branch in program.branches if branch.is_dead]
    live = [line for line in lines if not any(branch.holds(line) for branch in dead)]
    return min(live, default=None)


def _layout(block: Definition, user: Definition, program: Program, default: str) -> Layout | None:
    """How `user` puts the block beside an identity. Its kind is `default` if its name says none."""
    assert block.value is not None
    identities = [other.name for other in program.definitions if IDENTITY.fullmatch(other.text)]
    kind = kind_of(user) or default
    if block.part_of is user:
        layout = layout_of(block.text, PLACEHOLDER, kind, identities)
    elif block.name:
        layout = layout_of(user.text, block.name, kind, identities)
    else:
        return None
    if layout and block.value.transposed:
        return layout._replace(is_transposed=not layout.is_transposed)
    return layout


def _users(block: Definition, program: Program) -> list[Definition]:
    """The definitions that are computed from an array, any G first."""
    if block.part_of:
        return [block.part_of]
    users = [
        other
        for other in program.definitions
        if other.value is None and block.name and block.variable in other.uses
    ]
    return sorted(users, key=lambda user: (kind_of(user) != "G", kind_of(user) != "H"))


def _check_use(found: Definition, program: Program, request: Request) -> list[str] | None:
    """Judge an array by what the file builds from it.

    Gives notes if it is the P of a G or an H, and None if it stands for itself.
    """
    is_asked_by_line = request.name == str(found.line)
    if found.problem and not found.part_of:
        raise found.problem
    is_whole = found.name in ("G", "H") or (request.name and request.kind != "P")
    for user in _users(found, program):
        if is_whole and not found.part_of:
            break
        cause = f"line {user.line}: {quote(user.name)} is built from the matrix by "
        cause += quote(user.text, 40)
        layout = _layout(found, user, program, "H" if request.kind == "H" else "G")
        is_named_whole = kind_of(found) in ("G", "H") and not kind_of(user)
        if layout and request.kind == "P" and not kind_of(user):
            return []
        if layout and not is_named_whole and not (is_asked_by_line and request.kind != "P"):
            return check_layout(layout, request, cause, request.name or _option_for(found))
        if (
            request.kind == "P"
            and kind_of(user)
            and not request.name
            and _alters(user.text, found.name)
        ):
            raise Refusal(f"{cause}. {WAY_OUT}")
        if found.part_of or request.kind == "P" or re.search("==|equal", user.text):
            continue
        is_joined = _JOINS.search(user.text) or IDENTITY.search(user.text)
        is_rearranged = is_joined or _REARRANGES.search(user.text)
        if kind_of(found) in ("G", "H"):
            is_rival = user.name == kind_of(found) and is_rearranged
        else:
            is_rival = is_joined
        if is_rival:
            raise Refusal(f"{cause}. {WAY_OUT}")
    is_one_of_its_rows = re.search(rf"[\[{{]\s*{PLACEHOLDER}\s*,\s*[#`]", found.text)
    if found.part_of and (is_one_of_its_rows or not is_asked_by_line):
        text = found.part_of.text
        cause = f"the matrix is part of an expression, {quote(text)}. {WAY_OUT}"
        raise refusal_at(found.line, cause)
    return None


def _alters(text: str, name: str) -> bool:
    """Whether an expression flips, shifts or inverts the array."""
    altered = rf"(?:(?:flip|rot90|roll|shift)\w*\(|~|\b1\s*-)\s*{name}\b|\b{name}\[[^]]*::-1"
    return name.isidentifier() and re.search(altered, text) is not None


def _option_for(found: Definition) -> str:
    return found.name or str(found.line)


def _check_not_computed(program: Program, arrays: list[Definition], request: Request) -> None:
    """Where the file computes the matrix that is asked for, no other may stand in for it."""
    wanted = request.kind or "G"
    if wanted == "P" or not (arrays or program.is_certain):
        return
    unnamed = {array.variable for array in arrays if kind_of(array) is None}
    for found in program.definitions:
        is_matrix = found.name == wanted or "mat" in found.name.lower() or found.uses & unnamed
        is_number = bool(found.text) and not re.search(r"[A-Za-z\[?]", found.text)
        if found.value is None and kind_of(found) == wanted and is_matrix and not is_number:
            hints = [_stand_in(array, found, program, request) for array in arrays[:3]]
            raise Unclear(
                f"line {found.line}: {quote(program.line_text(found.line))} leaves {found.name} "
                "to be computed, and does not write it out.",
                [hint for hint in hints if hint],
                WAY_OUT if arrays else f"There is no matrix. {WAY_OUT}",
            )


def _stand_in(
    array: Definition, wanted: Definition, program: Program, request: Request
) -> Hint | None:
    """How a written-out array gives the code of a computed one, if that can be told."""
    name = _option_for(array)
    for user in [wanted, *_users(array, program)]:
        if kind_of(user) and (layout := _layout(array, user, program, "G")):
            return layout.hint(request, name)
    kind = kind_of(array)
    is_joined = _JOINS.search(wanted.text) or _REARRANGES.search(wanted.text)
    if kind and not (is_joined and array.variable in wanted.uses):
        purpose = f"If {quote(array.name)} is the {kind} of the same code"
        return Hint(purpose, request._replace(kind=kind, name=name))
    return None
