"""A top level with all the modules of a run, so that the simulator is built and started once."""

import re
from collections.abc import Sequence

from blockcoder.hdl.output.folder import Design, ModuleInfo, PortInfo
from blockcoder.hdl.output.vhdl.entity import CONTEXT
from blockcoder.hdl.output.vhdl.expressions import type_of
from blockcoder.sim.benches.protocol import UPSET_ADDRESS, UPSET_MASK

TOP = "blockcoder_bench"
UPSET_TOGGLE = "upset_toggle"
_PACKAGE = "blockcoder_upsets"
# The head of the process that writes the array, to the end of its sensitivity list, and the rest.
_WRITER = re.compile(
    r"(?is)(\bprocess\s*\([^)]*)(\)\s*begin\b)(?=(?:(?!\bprocess\b).)*\barray_i\s*\([^;]*\)\s*<=)"
)


def prefix(module: ModuleInfo) -> str:
    """What starts the names of its ports in the top level. GHDL knows them in lower case only."""
    return f"{module.name.lower()}_"


def verilog_top(modules: Sequence[ModuleInfo]) -> str:
    ports, instances = [], []
    for module in modules:
        for name, is_input, width in module.ports:
            direction = "input" if is_input else "output"
            ports.append(f"{direction} wire [{width - 1}:0] {prefix(module)}{name}")
        pins = ", ".join(f".{port.name}({prefix(module)}{port.name})" for port in module.ports)
        instances.append(f"  {module.name} {prefix(module)}dut ({pins});\n")
    return f"module {TOP} (\n  " + ",\n  ".join(ports) + f"\n);\n{''.join(instances)}endmodule\n"


def _with_upsets(text: str, module: ModuleInfo) -> str:
    """With one more statement, if the module has an array: it flips bits when the bench says.

    GHDL lets no bench write a word of an array, and a second process may not. No line moves.
    """
    toggle, address, mask = (
        f"work.{_PACKAGE}.{prefix(module)}{name}"
        for name in (UPSET_TOGGLE, UPSET_ADDRESS, UPSET_MASK)
    )
    word = f"array_i(to_integer(unsigned({address})))"
    flips = f"std_logic_vector(resize(unsigned({mask}), array_i(0)'length))"
    statement = f"if {toggle}'event then {word} <= {word} xor {flips}; end if;"
    own = re.search(rf"(?i)\barchitecture\s+\w+\s+of\s+{module.name}\b", text)
    start = own.start() if own else len(text)
    return text[:start] + _WRITER.sub(rf"\1, {toggle}\2 {statement}", text[start:], count=1)


def vhdl_files(design: Design, modules: Sequence[ModuleInfo]) -> dict[str, bytes]:
    """Copies of the twins, and a top level. An array's module gets three ports for upsets there."""
    upset_ports = [(UPSET_TOGGLE, 1), (UPSET_ADDRESS, 31), (UPSET_MASK, design.code.n)]
    files, ports, signals, body = {}, [], [], []
    for module in modules:
        text = (design.folder / module.twin).read_bytes().decode("latin-1")
        files[module.twin] = _with_upsets(text, module)
        extra = [PortInfo(n, True, w) for n, w in upset_ports if files[module.twin] != text]
        for name, is_input, width in (*module.ports, *extra):
            ports.append(f"{prefix(module)}{name} : {'in' if is_input else 'out'} {type_of(width)}")
        for name, _, width in extra:
            signals.append(f"signal {prefix(module)}{name} : {type_of(width)};")
            body.append(f"work.{_PACKAGE}.{prefix(module)}{name} <= {prefix(module)}{name};")
        pins = ", ".join(f"{port.name} => {prefix(module)}{port.name}" for port in module.ports)
        body.append(f"{prefix(module)}dut : entity work.{module.name} port map ({pins});")
    package = [*CONTEXT, f"package {_PACKAGE} is", *signals, "end package;"]
    top = [*CONTEXT, f"entity {TOP} is port (", ";\n".join(ports), ");", "end entity;"]
    top += [f"architecture bench of {TOP} is begin", *body, "end architecture;"]
    files = {f"{_PACKAGE}.vhd": "\n".join(package), **files, f"{TOP}.vhd": "\n".join(top)}
    return {name: text.encode("latin-1") for name, text in files.items()}
