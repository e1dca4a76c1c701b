"""Timing diagrams, recorded from simulations of the serial modules.

WaveDrom draws it. Each signal is a lane, whose `wave` has a character for each clock: a level,
`=` for a new labelled value, `x` for no value, `.` for no change, and `|` for clocks left out.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import wavedrom

from blockcoder.hdl.output.folder import Design, ModuleInfo
from blockcoder.sim.datasheet.recording import recorded_frames, sample_text
from blockcoder.sim.trace import recorded
from blockcoder.support.numbers import ceil_div

INPUT_PORTS = ("in_valid", "in_ready", "in_data")
OUTPUT_PORTS = ("out_valid", "out_ready", "out_data", "out_last")
# How the ports of the input and of the output begin, plain and in AXI.
SIDES = ("in_", "out_", "s_axis_t", "m_axis_t")
# A longer recording shows only a few clocks on each side of an event.
MOST_CLOCKS = 28
CLOCKS_BESIDE_EVENT = 3
# The binary digits that fit in a clock of the usual width.
DIGITS_IN_A_CLOCK = 4
# The value of each signal on one clock.
Clock = Mapping[str, Any]


def _shown(clocks: Sequence[Clock], events: Sequence[int]) -> list[int | None]:
    """The indices of the clocks to draw, with None for each gap. The two ends are events too."""
    if len(clocks) <= MOST_CLOCKS:
        return list(range(len(clocks)))
    events = (0, *events, len(clocks))
    shown: list[int | None] = []
    for i in range(len(clocks)):
        if any(-CLOCKS_BESIDE_EVENT <= i - event < CLOCKS_BESIDE_EVENT for event in events):
            shown.append(i)
        elif shown[-1] is not None:
            shown.append(None)
    return shown


def _label(port: str, value: int, width: int) -> str:
    """Data and a count are in hex, and keep, erased and tuser in binary where that fits."""
    if port.endswith(("keep", "erased", "user")) and width <= DIGITS_IN_A_CLOCK:
        return f"{value:0{width}b}"
    text = f"{value:x}"
    return text if len(text) <= 3 else f"…{text[-2:]}"


def _valid_of(port: str) -> str:
    """The valid of the port's side."""
    side = next(side for side in SIDES if port.startswith(side))
    return f"{side}valid"


def _lane(
    port: str, width: int, clocks: Sequence[Clock], shown: Sequence[int | None]
) -> dict[str, Any]:
    """A port's lane. Data, or any wide port, is labelled on each clock on which it is valid.

    `shown` has the indices of the clocks to draw, with None for each gap.
    """
    is_labelled = width > 1 or port.endswith("data")
    wave = ""
    labels = []
    last_level = None
    for index in shown:
        if index is None:
            wave += "|"
        elif is_labelled and clocks[index][_valid_of(port)]:
            labels.append(_label(port, clocks[index][port], width))
            wave += "="
            last_level = None
        else:
            level = "x" if is_labelled else str(clocks[index][port])
            wave += "." if level == last_level else level
            last_level = level
    return {"name": port, "wave": wave, "data": labels}


def _register_lane(name: str, clocks: Sequence[Clock], width: int) -> dict[str, Any]:
    """A register's lane, labelled in binary wherever its value changes."""
    wave = ""
    labels = []
    last_value = None
    for clock in clocks:
        if clock[name] == last_value:
            wave += "."
        else:
            wave += "="
            labels.append(f"{clock[name]:0{width}b}")
        last_value = clock[name]
    return {"name": name, "wave": wave, "data": labels}


def _clock_lane(shown: Sequence[int | None]) -> dict[str, Any]:
    """The lane of `clk`, in which `p` starts a clock with rising edges."""
    wave = "p" + "".join("|" if index is None else "." for index in shown[1:])
    return {"name": "clk", "wave": wave}


def _svg(lanes: Sequence[Mapping[str, Any]], scale: int = 1) -> str:
    drawing = wavedrom.render(json.dumps({"signal": lanes, "config": {"hscale": scale}}))
    return str(drawing.tostring())


def frames_diagram(design: Design, module: ModuleInfo) -> str:
    """The SVG of two frames' way through a module. The events are each frame's ends."""
    clocks = recorded_frames(design, module)
    ports = [port for port in module.ports if port.name.startswith(SIDES)]
    events = []
    for last in (port.name for port in ports if port.name.endswith("last")):
        valid_clocks = [i for i, clock in enumerate(clocks) if clock[_valid_of(last)]]
        events += [valid_clocks[0], *(i for i in valid_clocks if clocks[i][last])]
    shown = _shown(clocks, events)
    return _svg(
        [_clock_lane(shown), *(_lane(port.name, port.width, clocks, shown) for port in ports)]
    )


def timing_diagram(design: Design) -> str:
    """The SVG of one message's way through the encoder. A short one shows the registers too."""
    code, options = design.code, design.options
    message = code.from_text(sample_text(code.k))
    clocks = recorded(code, options, message)
    # The events are the first beat out, and the first after the message.
    first_out = next(i for i, clock in enumerate(clocks) if clock["out_valid"])
    shown = _shown(clocks, (first_out, first_out + code.k // options.serial_width))

    register_widths = {}
    if None not in shown and options.serial_width == 1 and "message_register" in clocks[0]:
        register_widths["message_register"] = code.k
        if "parity_register" in clocks[0]:
            register_widths |= {"parity_trees": code.r, "parity_register": code.r}
        else:
            register_widths |= {"parity_trees": code.n, "codeword_register": code.n}

    lanes = [_clock_lane(shown)]
    lanes += [_lane(port, 1, clocks, shown) for port in INPUT_PORTS]
    lanes += [_register_lane(name, clocks, width) for name, width in register_widths.items()]
    lanes += [_lane(port, 1, clocks, shown) for port in OUTPUT_PORTS]
    scale = ceil_div(max(register_widths.values(), default=1), DIGITS_IN_A_CLOCK)
    return _svg(lanes, scale)
