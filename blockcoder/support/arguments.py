"""Checking the arguments of a public function against its annotations, on the way in."""

import collections.abc
import inspect
import numbers
import operator
import os
import reprlib
from collections.abc import Callable, Collection
from functools import cache, wraps
from types import NoneType, UnionType
from typing import Annotated, Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from blockcoder.support.errors import Refusal

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# An int that stands for a vector or a polynomial, and so may be of any length.
Bits = Annotated[int, "bits"]
AnyPath = str | os.PathLike[str]
MOST_DIGITS = 100
_NOUNS = {int: "an int", Bits: "an int", float: "a number", bool: "True or False", NoneType: "None"}


def _as(value: Any, wanted: Any) -> Any:
    """The value as a plain one of this type, from numpy's too. Raises TypeError if it is none."""
    origin = get_origin(wanted) or wanted
    if wanted in (int, Bits):
        number = operator.index(value)
        if wanted is int and abs(number) >= 10**MOST_DIGITS:
            raise OverflowError
        return number
    if wanted is float and isinstance(value, numbers.Real):
        return float(value)
    if wanted is bool and not getattr(value, "shape", ()) and value in (0, 1):
        return bool(value)
    if origin is os.PathLike and isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if origin is collections.abc.Sequence:
        (item,) = get_args(wanted)
        return tuple(_as(entry, item) for entry in ([value] if isinstance(value, str) else value))
    if wanted is Any or isinstance(value, origin):
        return value
    raise TypeError


def _noun(wanted: Any) -> str:
    origin = get_origin(wanted) or wanted
    if origin is collections.abc.Sequence:
        return f"a list of {get_args(wanted)[0].__name__}"
    return _NOUNS.get(wanted) or {os.PathLike: "a path"}.get(origin) or f"a {origin.__name__}"


def converted(value: Any, annotation: Any, name: str) -> Any:
    """The value as the annotation has it, or a refusal that names the argument.

    >>> converted("decoder", collections.abc.Sequence[str], "modules")
    ('decoder',)
    """
    is_choice = get_origin(annotation) in (Union, UnionType)
    choices = get_args(annotation) if is_choice else (annotation,)
    if value is None and choices == (collections.abc.Sequence[str],):
        return ()
    for wanted in choices:
        try:
            return _as(value, wanted)
        except OverflowError:
            raise Refusal(f"{name} has more than {MOST_DIGITS} digits.") from None
        except TypeError:
            continue
    shown = "a huge int" if isinstance(value, int) and abs(value) >> 300 else reprlib.repr(value)
    raise Refusal(f"{name} must be {' or '.join(map(_noun, choices))}, not {shown}.")


def check_range(name: str, value: float, most: float) -> None:
    if not 0 < value <= most:
        raise Refusal(f"{name} is {value}; it must be above 0 and at most {most:,}.")


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise Refusal(f"{name} is {value!r}. Choose from {', '.join(choices)}.")


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Passes each argument through `converted`."""

    @cache
    def parameters() -> tuple[list[str], dict[str, Any]]:
        hints = get_type_hints(function, include_extras=True)
        return list(inspect.signature(function).parameters), hints

    def fitted(name: str, value: Any) -> Any:
        hints = parameters()[1]
        return converted(value, hints[name], name) if name in hints else value

    @wraps(function)
    def checking(*values: Any, **named: Any) -> Result:
        names = parameters()[0]
        placed = [*map(fitted, names, values), *values[len(names) :]]
        return function(*placed, **{name: fitted(name, value) for name, value in named.items()})

    return checking
