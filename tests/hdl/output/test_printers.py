"""Both printers on logic that no core has yet, against Amaranth's simulator."""

import operator
import re
import subprocess
from random import Random

import pytest
from amaranth.hdl import Cat, Const, Module, Mux, Signal
from amaranth.lib import memory, wiring
from amaranth.sim import Simulator

from blockcoder.hdl.cores.decoder import Decoder
from blockcoder.hdl.kinds.top import Port, clock_domain
from blockcoder.hdl.output.netlist.traversal import circuits_of
from blockcoder.hdl.output.verilog import module as verilog
from blockcoder.hdl.output.verilog.names import KEYWORDS
from blockcoder.hdl.output.vhdl import entity as vhdl
from blockcoder.hdl.output.vhdl.expressions import type_of
from tests.tools import TEXTBOOK, ghdl, lint

BINARY = "and_ or_ xor add sub mul eq ne lt le gt ge"


def expression(random, leaves, depth):
    if not depth:
        width = random.choice([1, 1, 3, 9, 18, 34])
        return random.choice([*leaves, Const(random.getrandbits(width), width), Const(0, width)])
    a, b, c = (expression(random, leaves, random.randrange(depth)) for _ in range(3))
    two = getattr(operator, random.choice(BINARY.split()))
    forms = [
        *[lambda: two(a, b)] * 6,
        lambda: two(a.as_signed(), b.as_signed()),
        lambda: random.choice([operator.invert, operator.neg])(a),
        lambda: random.choice([a, Cat(a, b)]).__getattribute__(
            random.choice(["any", "all", "xor"])
        )(),
        lambda: Mux(a, b, c),
        lambda: Cat(a, b, c),
        lambda: a[:3].replicate(3),
        lambda: a[random.randrange(len(a)) :],
        lambda: random.choice([operator.lshift, operator.rshift])(a, b[:2]),
        lambda: a.word_select(b[:2], random.randint(1, 3)),
    ]
    return random.choice(forms)().as_unsigned()[: random.choice([1, 5, 40])]


def shown_by_both(folder, m, ports, steps):
    """The output `y` after each set of inputs, from Icarus and from GHDL."""
    circuits = circuits_of(m, "x", ports, KEYWORDS)
    widths = {name: len(port.signal) for name, port in ports.items()}
    v = [
        "module bench;",
        *(f"{'wire' if n == 'y' else 'reg'} [{w - 1}:0] {n};" for n, w in widths.items()),
    ]
    v += [f"x dut ({', '.join(widths)});", "initial begin"]
    h = [*vhdl.CONTEXT, "use std.textio.all; entity bench is end; architecture a of bench is"]
    h += [*(f"signal {n} : {type_of(w)};" for n, w in widths.items()), "begin"]
    h += [f"dut : entity work.x port map ({', '.join(widths)}); process begin"]
    for step in steps:
        for name, value in step.items():
            quote = '"' if widths[name] > 1 else "'"
            v.append(f"{name} = {value};")
            h.append(f"{name} <= {quote}{value:0{widths[name]}b}{quote};")
        v.append("#1 $displayb(y);")
        h.append("wait for 1 ns; write(output, to_string(y) & LF);")
    (folder / "x.v").write_text(verilog.file_text(circuits))
    (folder / "x.vhd").write_text(vhdl.file_text(circuits))
    (folder / "bench.v").write_text("\n".join([*v, "end endmodule"]))
    (folder / "bench.vhd").write_text("\n".join([*h, "wait; end process; end;"]))
    subprocess.run(["iverilog", "x.v", "bench.v"], cwd=folder, check=True)
    ghdl(folder, "-a", "--std=93", "--warn-error", "x.vhd")
    ghdl(folder, "-a", "--std=08", "--warn-error", "x.vhd", "bench.vhd")
    return (
        subprocess.check_output(["vvp", "a.out"], cwd=folder, text=True).split(),
        ghdl(folder, "-r", "--std=08", "bench", "--ieee-asserts=disable").stdout.split(),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_expressions(tmp_path, seed):
    random, m = Random(seed), Module()
    inputs = {
        name: Signal(width, name=name) for name, width in zip("abcd", (1, 2, 5, 9), strict=True)
    }
    whole = Cat(expression(random, list(inputs.values()), 3) for _ in range(150))
    y = Signal(len(whole))
    m.d.comb += y.eq(whole)
    steps = [{name: random.getrandbits(len(s)) for name, s in inputs.items()} for _ in range(20)]
    wanted = []

    async def bench(context):
        for step in steps:
            for name, value in step.items():
                context.set(inputs[name], value)
            wanted.append(f"{context.get(y):0{len(y)}b}")

    simulator = Simulator(m)
    simulator.add_testbench(bench)
    simulator.run()
    ports = {name: Port(signal, True) for name, signal in inputs.items()} | {"y": Port(y, False)}
    assert shown_by_both(tmp_path, m, ports, steps) == (wanted, wanted)


@pytest.mark.slow
@pytest.mark.parametrize("words", [[0] * 300, [5, 0, *[21] * 297, 7]])
def test_an_array_with_contents_starts_with_them_in_a_few_lines(tmp_path, words):
    m = Module()
    m.submodules.array = array = memory.Memory(
        shape=5, depth=300, init=words, attrs={"has_contents": 1}
    )
    reader = array.read_port()
    ports = {"clk": Port(Signal(), True), "rst": Port(Signal(), True)}
    ports |= {"a": Port(reader.addr, True), "y": Port(reader.data, False)}
    clock_domain(m, ports, False)
    steps = [step for a in range(300) for step in ({"clk": 0, "a": a}, {"clk": 1})]
    for shown in shown_by_both(tmp_path, m, ports, steps):
        assert shown[1::2] == [f"{word:05b}" for word in words]
    for text in ((tmp_path / file).read_text() for file in ("x.v", "x.vhd")):
        assert "has_contents" not in text and text.count("\n") < 45
    assert lint(tmp_path / "x.v") == ""


def test_a_signal_may_enter_a_part_only_as_a_member():
    smuggled = Signal()

    class Inverter(wiring.Component):
        y: wiring.Out(1)

        def elaborate(self, platform):
            m = Module()
            m.d.comb += self.y.eq(~smuggled)
            return m

    m = Module()
    m.submodules.inverter = inverter = Inverter()
    with pytest.raises(TypeError, match="smuggled"):
        circuits_of(m, "x", {"a": Port(smuggled, True), "y": Port(inverter.y, False)}, ())


@pytest.mark.parametrize("target", ["generic", "lut4"])
def test_a_plan_prints_the_same_alone_as_a_part_and_wired_in_place(target):
    def printed(name, change_a_port, walked):
        m, decoder = Module(), Decoder(TEXTBOOK, target=target, codeword_output=True)
        ports = {k: Port(getattr(decoder, k), k == "received") for k in decoder.signature.members}
        if name:
            m.submodules[name] = decoder
        else:
            m.submodules += decoder
        if change_a_port:
            ports["corrected"] = Port(Signal(name="corrected"), False)
            m.d.comb += ports["corrected"].signal.eq(decoder.corrected)
        circuits = circuits_of(m, "x", ports, KEYWORDS, walked)
        return [verilog.file_text([circuit._replace(name="x", title="")]) for circuit in circuits]

    walked = {}
    # Another design walks the plan first, and must leave no name of its own behind.
    other = Decoder(TEXTBOOK, target=target, codeword_output=True)
    ports = {k: Port(getattr(other, k), k == "received") for k in other.signature.members}
    circuits_of(other, "other", ports, KEYWORDS, walked)
    in_place = printed(None, True, walked)
    assert printed(None, False, walked) == in_place
    assert printed("core", True, walked)[1:] == in_place
    assert len(walked) == 1


class Stepper(wiring.Component):
    """Goes round 1, 2, 3, 4, 5, and shows whether it is at the end."""

    at_end: wiring.Out(1)

    def elaborate(self, platform):
        m, names = Module(), {"FIRST": 1}
        place = Signal(3, init=1, attrs={"doc": "The place.", "constants": names})
        self.at_end.attrs["doc"] = "1 at the last place."
        m.d.comb += self.at_end.eq(place == 5)
        m.d.sync += place.eq(Mux(self.at_end, 1, place + 1))
        # In VHDL, which ignores case, the first is the name of the port.
        names.update({"AT_END": 5, "NEVER": 7})
        return m


def stepper_design():
    m = Module()
    m.submodules.stepper = stepper = Stepper()
    ports = {"clk": Port(Signal(attrs={"doc": "The clock."}), True), "rst": Port(Signal(), True)}
    ports["y"] = Port(stepper.at_end, False)
    clock_domain(m, ports, False)
    return m, ports


def test_constants_are_named_and_ports_have_comments():
    m, ports = stepper_design()
    circuits = circuits_of(m, "x", ports, KEYWORDS)
    text = verilog.file_text(circuits)
    assert "localparam [2:0] FIRST = 3'd1;" in text and "place == AT_END_VALUE" in text
    assert "initial place = FIRST;" in text and "if (rst) place <= FIRST;" in text
    assert "? FIRST :" in text and "NEVER" not in text
    assert re.search(r"clk, +// The clock.\n", text)
    assert re.search(r"at_end +// 1 at the last place.\n", text)
    text = vhdl.file_text(circuits)
    assert 'constant FIRST : std_logic_vector(2 downto 0) := "001";' in text
    assert ":= FIRST;" in text and "place = AT_END_VALUE" in text and "NEVER" not in text
    assert re.search(r"at_end : out std_logic +-- 1 at the last place.\n", text)


@pytest.mark.slow
def test_named_constants_keep_their_values(tmp_path):
    steps = [{"clk": 0, "rst": 0}, {"clk": 1}] * 10
    for shown in shown_by_both(tmp_path, *stepper_design(), steps):
        assert "".join(shown[::2]) == "0000100001"
    assert lint(tmp_path / "x.v") == ""
