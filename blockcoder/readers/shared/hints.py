"""Advice in a refusal. It is printed only after the file has been read with it."""

from collections.abc import Callable
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.readers.shared.results import Request, kind_option
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import either, option, setting


class Hint(NamedTuple):
    """Another request to try. `purpose` opens the advice, as in "If it is transposed"."""

    purpose: str
    request: Request
    checks_first: bool = False


class Unclear(Refusal):
    """A refusal with hints that are still to be tried. `otherwise` is said if none works."""

    def __init__(self, cause: str, hints: list[Hint], otherwise: str) -> None:
        super().__init__(f"{cause} {otherwise}".strip())
        self.cause = cause
        self.hints = hints

    def with_advice(self, request: Request, read: Callable[[Request], Code]) -> Refusal:
        """The refusal with each hint under which `read` gives a code."""
        advice = []
        for purpose, other, checks_first in self.hints:
            try:
                code = read(other)
                if checks_first:
                    other = other._replace(check_bits=list(range(1, code.r + 1)))
                    code = read(other)
            except Refusal:
                continue
            advice.append(
                f"{purpose}, {_difference(request, other)} for a ({code.n},{code.k}) code."
            )
        return Refusal(" ".join([self.cause, *advice]) if advice else str(self))


def transposed(request: Request, purpose: str = "If it is transposed") -> Hint:
    return Hint(purpose, request._replace(transpose=not request.transpose))


def as_kind(request: Request, kind: str, purpose: str) -> Hint:
    return Hint(purpose, request._replace(kind=kind))


def _difference(old: Request, new: Request) -> str:
    """What the user must change in the request."""
    added = []
    if new.kind and new.kind != old.kind:
        added.append(kind_option(new.kind))
    if new.name != old.name:
        added.append(setting(matrix=new.name))
    if new.n != old.n:
        added.append(setting(n=new.n))
    if new.transpose and not old.transpose:
        added.append(setting(transpose=True))
    if new.check_bits and new.check_bits != old.check_bits:
        columns = ",".join(map(str, new.check_bits))
        added.append(either(command=setting(check_bits=columns), python=f"check_bits=[{columns}]"))
    changes = []
    if added:
        changes.append("use " + either(command=" ", python=", ").join(added))
    if old.transpose and not new.transpose:
        changes.append(f"leave out {option('transpose')}")
    return " and ".join(changes)
