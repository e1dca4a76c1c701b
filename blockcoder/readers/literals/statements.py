"""The statement around a literal, in a text whose grammar is not known.

It may be a paper, a log, or a language such as R, GAP, Magma, Rust or VHDL. The statement's
expression is cut out for the parser, with the word `PLACEHOLDER` where the literal stood.
"""

import re
from typing import NamedTuple

from blockcoder.readers.literals.arrays import Array, computed
from blockcoder.readers.literals.brackets import Brackets, Group
from blockcoder.readers.literals.calls import BINARY_FIELD
from blockcoder.readers.literals.parser import Expression
from blockcoder.readers.shared.results import refusal_at
from blockcoder.support.errors import Refusal

PLACEHOLDER = "MATRIX"
# Makes one row out of the brackets that follow it.
ROW_MAKER = r"(?:c|[\w.]*(?:[vV]ector|[aA]rray|[lL]ist|Seq)(?:Of|\.of)?|vec!|new \w+ ?\[\]|[&'])"

_REACH = 400  # how many characters before and after a literal are looked at
_ASSIGNMENT = r"(?::=|<-|<=|<<|(?<![=<>!])=(?!=)|(?<!:):(?!:))"
_CALLEE = re.compile(r"(?:\w*MatrixSpace\(.*\)|[\w.:]+!?(?:<[^<>]*>)?)?\Z")
_TYPE_PREFIX = re.compile(
    r"(?:new [\w\[\], ]*|[\s'\"&`$]|\(\w+(?:\[\])?\)|"
    r"\w+[.']|matrix|\[[\w.]*\]\w+|(?:std::)?(?:vector|array)<.*>)*"
)
# After a formula: its size, `mod 2`, the equation's number, or the set that it is in.
_TYPESETTING = re.compile(
    r"\s*(?:_\{[^{}]*\}|\(?\\?p?mod ?\{?2\}?\)?|\(\d+ ?[,x×] ?\d+\)|\(\d+(?:\.\d+)?\)\s*$|\\in\b.*)"
)
_SUPERSCRIPT_T = re.compile(r"\s*\^\{?\s*(?:[Tt]|\\top|\\intercal)\}?")
_SUFFIX = re.compile(
    rf"\s*(?:\.\w+(?:\((?:[^()]|\([^()]*\))*\))?|\.?'|\* ?(?:Z\(2\)|One\({BINARY_FIELD}\)|1\b))"
)
_OPERATOR_BEFORE = re.compile(r"(?:[-+*@~!/^]|\bnot|\bI_\S+[\s|]*)\s*$")
_OPERATOR_AFTER = re.compile(
    r"\s*(?:\.\S|[-+*/@^&|<>=![(\\⊗⊕×%\d]|(?:xor|rol|ror)\b|I_|I\d"
    r"|\{\[|if\b.*\belse\b|for \w+ in\b)"
)
_CHANGING_VERB = (
    r"(?i:swap|set|add|resc|permute|echelonize|append|insert|push|pop|remove|delete|rev|sort"
    r"|shuffle|rot|flip|fill|extend|truncate|clear|mult|unbind|iter_mut)"
)


class Statement(NamedTuple):
    """`head` is the text before the expression, and `tail` the rest of the line after it."""

    line: int
    name: str
    head: str
    wrapped: str  # the placeholder, with the brackets and calls around it
    tail: str

    @property
    def prefix(self) -> str:
        """What stands between the assignment and the brackets."""
        return re.split(_ASSIGNMENT, self.head)[-1]

    def value(self, literal: Array) -> Array:
        """The literal with any shape or transpose that the statement gives it, or a refusal."""
        if re.search(r"[-+*/^|&@]=\s*$", self.head):
            raise computed(self.line, self.head)
        prefix = self.prefix
        is_prose = prefix == self.head and not _OPERATOR_BEFORE.search(prefix)
        if is_prose or _TYPE_PREFIX.fullmatch(prefix):
            prefix = ""
        text = prefix + self.wrapped + self._suffix()
        language = "magma" if ":=" in self.head else "other"
        try:
            value = Expression(text, self.line, language, {PLACEHOLDER: literal}.get).value()
        except Refusal as refusal:
            raise Refusal(str(refusal).replace(PLACEHOLDER, "[…]")) from None
        if not isinstance(value, Array):
            raise computed(self.line, text)
        entries: Array = value
        while entries != literal and len(entries) == 1 and isinstance(entries[0], Array):
            entries = entries[0]
        if "..." in entries:
            raise refusal_at(self.line, "dots stand for rows that were left out. Write them all.")
        if entries != literal:
            raise computed(self.line, text.replace(PLACEHOLDER, "[…]"))
        return value

    def _suffix(self) -> str:
        """The methods and transposes that follow the brackets. Prose may follow them."""
        suffix = ""
        rest = self.tail
        while True:
            if match := _SUFFIX.match(rest):
                suffix += match[0]
            elif match := _SUPERSCRIPT_T.match(rest):
                suffix += "'"
            elif not (match := _TYPESETTING.match(rest)):
                break
            rest = rest[match.end() :]
        if _OPERATOR_AFTER.match(rest):
            raise computed(self.line, rest)
        return suffix


def statement_around(
    brackets: Brackets, span: tuple[int, int], parent: Group | None, limits: tuple[int, int]
) -> Statement:
    """The statement of the literal at `span` in `parent`. Other literals lie outside `limits`."""
    text = brackets.text
    start, end = span
    earliest, latest = limits
    wrapped = PLACEHOLDER
    keywords = []
    if maker := re.search(rf"(?<![\w.]){ROW_MAKER} ?\Z", text[max(start - 40, 0) : start]):
        start -= len(maker[0])
        is_one_vector = text.count("(", *span) == 1
        if maker[0] == "c" and is_one_vector:
            wrapped = f"c({PLACEHOLDER})"
    group = parent
    while group and group.parent:
        before = text[max(group.start + 1, start - _REACH) : start]
        before = re.sub(r"^\s*\d+ *=>", "", before)  # the label of the first row in VHDL
        keyword = name_of(before)
        if keyword and (text[group.start] != "(" or "mask" in keyword.lower()):
            # These brackets are a record or a body of code, and the statement lies inside.
            earliest = max(earliest, group.start + 1)
            latest = min(latest, group.end - 1)
            break
        keywords.append(keyword)
        after = text[end : min(group.end - 1, end + _REACH)]
        callee = _CALLEE.search(text[max(group.start - 60, 0) : group.start])
        name = callee[0].lstrip(":") if callee else ""
        if text[group.start] != "(":
            after = after.replace(";", " ")
        wrapped = f"{name}{text[group.start]}{before}{wrapped}{after}{text[group.end - 1]}"
        start = group.start - len(name)
        end = group.end
        group = group.parent
    head = text[max(min(earliest, start), start - _REACH) : start]
    if head.rstrip().endswith(("=", ":", "<-", "+", "*", "@", "\\")):
        head = head.rstrip()  # the statement began on a line above
    head = head.rpartition("\n")[2]
    tail = text[end : max(end, min(latest, end + _REACH))]
    tail = re.sub(r"\.\.\.[ \t]*\n|\s+(?=\.[A-Za-z])", " ", tail).partition("\n")[0]
    name = next((word for word in keywords if word not in ("", "data")), name_of(head))
    return Statement(brackets.line(start), name, head, wrapped, tail)


def name_of(head: str) -> str:
    """The name that the text assigns to, if it does.

    >>> name_of("static const int G[4][7] = "), name_of('"H": '), name_of("let h: [u8; 3] =")
    ('G', 'H', 'h')
    """
    head = re.sub(r"\[([GH])\]", r"\1", head[-200:])
    for _ in range(2):  # sizes and indices, which may be nested
        head = re.sub(r"\[[^][]*\]|\([^()]*\)", "", head)
    head = head.rpartition(";")[2]
    head = re.sub(r"(?<=\w)\s*:\s*[^=:,;]+(?=:?=)", "", head)  # a type after the name
    names = re.findall(rf"([^\W\d][\w^{{}}\\]*'?)\"?\s*{_ASSIGNMENT}", head)
    if not names:
        return ""
    name: str = next((name for name in names if name in ("G", "H")), names[-1])
    is_quoted = f"'{name}" in head
    return name.rstrip("'") if is_quoted else name


def changes_variable(text: str, name: str) -> bool:
    """Whether a line assigns to the variable or a part of it, or has it changed in place."""
    if name not in text:
        return False
    own = rf"(?<![\w.]){re.escape(name)}(?!\w)"
    indices = r"(?:\s*[(\[{](?:[=<>~!]=|[^=]){0,200}[])}])?"
    assigned = rf"{own}{indices}\s*(?:\.?(?:[-+*/%^|&:⊻]|<<|>>)?=(?![=>])|<?<-|\+\+)"
    by_its_method = rf"{own}(?:\[[^]]*\])*\.{_CHANGING_VERB}"
    # R's `-> G`, Rust's `&mut G`, Python's `del G`, Julia's `f!(G)` and Magma's `f(~G)`
    by_reference = rf"(?:->|&mut|\bdel|\w!\(|[(,]\s*~)\s*{own}\s*(?:[,;)\[{{]|$)"
    by_a_procedure = (
        r"(?:^|[;{])\s*(?!\w+\.(?:append|push|add|insert|extend|set))(?:\w+(?:\.|::))*"
        rf"{_CHANGING_VERB}\w*[(\[](?:[\w.:]+\()?&?{own}"
    )
    patterns = (assigned, by_its_method, by_reference, by_a_procedure)
    return any(re.search(pattern, text) for pattern in patterns)
