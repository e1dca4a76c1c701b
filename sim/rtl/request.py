"""Which RTL to read, and how."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from blockcoder.support.arguments import AnyPath, checked, converted
from blockcoder.support.spelling import either

_NONE: Mapping[str, Any] = MappingProxyType({})


def _paths(given: Any, name: str) -> tuple[str, ...]:
    """One path or several, as a tuple. A refusal calls each of them `name`."""
    several = given if isinstance(given, list | tuple) else [given]
    return tuple(converted(path, AnyPath, name) for path in several)


def _text(value: Any) -> str:
    """A value as Verilog takes it. None defines a macro as nothing."""
    if value is None:
        return ""
    return str(int(value)) if isinstance(value, bool) else str(value)


def _texts(given: Mapping[str, Any]) -> dict[str, str]:
    return {str(name): _text(value) for name, value in given.items()}


def naming_role(role: str, signal: str = "SIGNAL") -> str:
    """For a message: how the user gives a signal a role."""
    return either(command=f"--port {role}={signal}", python=f"ports={{{role!r}: {signal!r}}}")


def tying(port: str = "PORT", value: str = "VALUE") -> str:
    """For a message: how the user holds an input at a value."""
    return either(command=f"--tie {port}={value}", python=f"ties={{{port!r}: {value}}}")


class Rtl:
    """Verilog or SystemVerilog files, and the options of the same names that go with `--rtl`.

    `params`, `defines` and `ties` map names to values. A tie holds an input at a constant.
    `ports` maps roles, such as "message", to the signals that play them.
    """

    @checked
    def __init__(
        self,
        files: Any,
        *,
        top: str | None = None,
        params: Mapping[str, int | str] = _NONE,
        defines: Mapping[str, int | str | None] = _NONE,
        includes: Any = (),
        ties: Mapping[str, int | str] = _NONE,
        ports: Mapping[str, str] = _NONE,
    ) -> None:
        self.files = _paths(files, "A file")
        self.includes = _paths(includes, "An include folder")
        self.top = top
        self.params = _texts(params)
        self.defines = _texts(defines)
        self.ties = _texts(ties)
        self.ports = _texts(ports)
