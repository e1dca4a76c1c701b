"""Filling in templates, with Jinja: those of the kit, and the datasheet's page."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from blockcoder.support.terminal import printable


@cache
def _template(package: str, path: str) -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=path.endswith(".html"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        # So that a line with only `{% if %}` on it leaves no empty line behind.
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment.from_string(files(package).joinpath(path).read_text(encoding="utf-8"))


def render(package: str, path: str, /, **values: Any) -> str:
    """The template at this path in a package. Only in an HTML page are the values escaped."""
    return _template(package, path).render(**values)
