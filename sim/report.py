"""One self-contained HTML page on a generated folder."""

from importlib.resources import files
from itertools import islice
from pathlib import Path
from typing import Any

from blockcoder.hdl.kinds import serial
from blockcoder.hdl.modules import inspected
from blockcoder.hdl.output.describe import facts, shortened, syndrome_rows
from blockcoder.hdl.output.edits import replace_generated
from blockcoder.hdl.output.files import check_writable
from blockcoder.hdl.output.folder import Design
from blockcoder.hdl.tools.synthesis.flows import FLOWS
from blockcoder.hdl.tools.toolchain import require_extra
from blockcoder.model.channel.reliability import outcomes
from blockcoder.model.code import Code
from blockcoder.model.forms import has_tables
from blockcoder.model.text.equations import parity_equations, summary, symbol_places
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal
from blockcoder.support.terminal import printable
from blockcoder.support.wording import large_number

MOST_SYNDROMES, GLIMPSED_SYNDROMES = 80, 24
MOST_EQUATIONS = 128
WIDE = 80
SIGNATURE = b'<meta name="generator" content="blockcoder">'


def _percent(share: float) -> str:
    if share in (0, 1):
        return f"{share:.0%}"
    return "> 99.99%" if share > 0.99995 else f"{100 * share:.4g}%"


def _syndromes(code: Code) -> tuple[list[str], str]:
    count = code.correctable_count + 1
    rows = list(
        islice(syndrome_rows(code), count if count <= MOST_SYNDROMES else GLIMPSED_SYNDROMES)
    )
    note = f"These are the first {len(rows)} of {large_number(count)}. " * (len(rows) < count)
    if spare := (1 << code.r) - count:
        return rows, f"{note}Any other syndrome ({large_number(spare)} in all) is uncorrectable."
    return rows, f"{note}Every syndrome is in use."


def _serial_coder(design: Design) -> dict[str, str] | None:
    from blockcoder.sim.datasheet import diagram, pictures, timing

    if serial.ENCODER.name not in (module.kind for module in design.modules):
        return None
    return {
        "diagram": pictures.data_url(diagram.block_diagram(design.code, design.options)),
        "timing": pictures.data_url(timing.timing_diagram(design)),
    }


def _tables(code: Code) -> dict[str, Any] | None:
    """What only a code that is held as matrices can show."""
    from blockcoder.sim.datasheet import pictures

    if not has_tables(code.form):
        return None
    equations = list(parity_equations(code, "⊕"))
    if len(equations) > MOST_EQUATIONS:
        equations[MOST_EQUATIONS:] = [
            f"… and {len(equations) - MOST_EQUATIONS} more, in the manifest"
        ]
    syndromes, syndrome_note = _syndromes(code)
    matrices = (("G", code.G), ("H", code.H))
    return {
        "matrices": [(title, m, pictures.matrix_picture(m, code)) for title, m in matrices],
        "symbols": list(symbol_places(code)) if code.symbol_bits > 1 else [],
        "equations": equations,
        "syndromes": list(map(shortened, syndromes)),
        "syndrome_note": syndrome_note,
    }


def _page(design: Design) -> str:
    import jinja2

    from blockcoder.sim.datasheet import pictures

    code = design.code
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(percent=_percent, printable=printable)
    template = files("blockcoder.sim.datasheet").joinpath("page.html").read_text(encoding="utf-8")
    weights = range(
        max(1, code.t - 3), min(code.n // code.symbol_bits, max(code.d_at_least + 2, 6)) + 1
    )
    return environment.from_string(template).render(
        design=design,
        code=code,
        summary=summary(code),
        facts=[(title, shortened(value)) for title, value in facts(code)],
        is_wide=code.n > WIDE,
        tables=_tables(code),
        coder=_serial_coder(design),
        contracts=dict(inspected(code, design.options, (), lambda b: (b.kind.name, b.contract))),
        shares=outcomes(code, weights[:24]),
        plot=pictures.error_rate_plot(code),
        flows=FLOWS,
        **{check: design.recorded(check) for check in ("verify", "prove", "synth")},
    )


@checked
def report(design: Design) -> Path:
    """Write `NAME.html` into the design's folder."""
    require_extra("report", "jinja2", "matplotlib", "wavedrom")
    path = design.folder / f"{design.name}.html"
    check_writable(design.folder)
    if path.is_file() and SIGNATURE not in path.read_bytes():
        raise Refusal(f"{path} exists and is not a datasheet, so it is left alone. Move it first.")
    record = f"results/{design.name}.report.json"
    replace_generated(design.folder, {path.name: _page(design)}, record)
    return path
