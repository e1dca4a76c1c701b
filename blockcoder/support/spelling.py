"""Naming an option in a message: as a flag on the command line, and as an argument in Python."""

from collections.abc import Iterator
from contextlib import contextmanager

SHORT_FLAGS = {"generator": "-G", "parity_check": "-H", "parity": "-P"}

_is_command_line = False


@contextmanager
def on_command_line() -> Iterator[None]:
    """While this lasts, messages name flags."""
    global _is_command_line
    before, _is_command_line = _is_command_line, True
    try:
        yield
    finally:
        _is_command_line = before


def either(*, command: str, python: str) -> str:
    """Advice that is worded differently for a user of the command and for a Python program."""
    return command if _is_command_line else python


def flag(name: str) -> str:
    """The flag for a Python argument, wherever the message is shown.

    >>> flag("ram_depth"), flag("generator")
    ('--ram-depth', '-G')
    """
    return SHORT_FLAGS.get(name, "--" + name.replace("_", "-"))


def option(name: str) -> str:
    """An option, as the user who reads the message would write its name.

    >>> option("ram_depth")
    '`ram_depth`'
    >>> with on_command_line():
    ...     option("ram_depth")
    '--ram-depth'
    """
    return either(command=flag(name), python=f"`{name}`")


def setting(**values: object) -> str:
    """Options with their values. A value in capitals, such as K, is for the user to fill in.

    >>> setting(family="rs", k="K", t=2, invert=True)
    "family='rs', k=K, t=2, invert=True"
    >>> with on_command_line():
    ...     setting(family="rs", k="K", t=2, invert=True)
    '--family rs --k K --t 2 --invert'
    """
    flags, arguments = [], []
    for name, value in values.items():
        text = ",".join(map(str, value)) if isinstance(value, tuple) else value
        flags.append(flag(name) if value is True else f"{flag(name)} {text}")
        is_placeholder = isinstance(value, str) and value.isupper()
        arguments.append(f"{name}={value}" if is_placeholder else f"{name}={value!r}")
    return either(command=" ".join(flags), python=", ".join(arguments))
