"""Filling in the files of `templates/`, whose gaps are written `@name@`."""

import re
from importlib.resources import files


def fill(template: str, **values: object) -> str:
    """Verilog and make both use `$`, and C uses braces, so Python's own templates do not fit."""
    text = (
        files("blockcoder.hdl.output.kit")
        .joinpath("templates", template)
        .read_text(encoding="utf-8")
    )
    return re.sub(r"@(\w+)@", lambda gap: str(values[gap[1]]), text)
