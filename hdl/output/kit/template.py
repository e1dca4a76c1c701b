"""The files of `templates/`, filled in."""

from blockcoder.support.templates import render


def fill(template: str, **values: object) -> str:
    return render("blockcoder.hdl.output.kit", f"templates/{template}", **values)
