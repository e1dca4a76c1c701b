"""Which RTL to read, and how."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from blockcoder.support.arguments import AnyPath, checked, converted

_NONE: Mapping[str, Any] = MappingProxyType({})


def _paths(given: Any, name: str) -> tuple[str, ...]:
    several = given if isinstance(given, list | tuple) else [given]
    return tuple(converted(path, AnyPath, name) for path in several)


def _texts(given: Mapping[str, Any]) -> dict[str, str]:
    plain = {key: int(v) if isinstance(v, bool) else v for key, v in given.items()}
    return {str(key): "" if value is None else str(value) for key, value in plain.items()}


class Rtl:
    """Verilog or SystemVerilog files, and the options of the same names that go with `--rtl`.

    `params`, `defines` and `ties` map names to values, and `ports` roles to signals.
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
        self.files, self.includes = _paths(files, "A file"), _paths(includes, "An include folder")
        self.top, self.params, self.defines = top, _texts(params), _texts(defines)
        self.ties, self.ports = _texts(ties), _texts(ports)
