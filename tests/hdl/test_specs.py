"""The specs of the modules: their flags, the options that have no effect, and new kinds."""

from dataclasses import dataclass, replace

import pytest
from amaranth.hdl import DomainRenamer, Module
from amaranth.lib import fifo, wiring
from amaranth.lib.wiring import In, Out

from blockcoder import Design, Options, choose, generate, named
from blockcoder.hdl.kinds import KINDS, Kind
from blockcoder.hdl.kinds.kind import Clock
from blockcoder.hdl.kinds.parallel import ENCODER, EncoderSpec
from blockcoder.hdl.kinds.spec import STREAMS, flag, flags_of
from blockcoder.hdl.output.folder import ModuleInfo
from blockcoder.hdl.output.kit.verilog_bench import BODIES
from blockcoder.sim.benches.registry import BENCHES
from blockcoder.sim.proof.registry import PROOFS
from blockcoder.sim.runners.amaranth_runner import run_bench
from tests.tools import TEXTBOOK, cli

RS = "--family rs --n 15 --k 11 --symbol-bits 4"


def test_every_kind_is_in_every_table_and_its_options_are_in_options():
    assert set(KINDS.values()) == set(BENCHES) == set(PROOFS) == set(BODIES)
    for kind in KINDS.values():
        assert issubclass(Options, kind.spec)
        assert kind.asked_by is None or kind.asked_by in flags_of(kind.spec)


def test_every_option_is_a_flag_and_comes_back_from_the_manifest(tmp_path):
    words = "--target lut4 --reset async-low --flags fast --pipeline 1 --serial-width 2 --vhdl"
    words += " --ram-depth 4 --ram-ports 1 --ram-inject --only ram,serial_encoder"
    assert cli("generate", "--k", 4, "--d", 4, *words.split(), "--out", tmp_path) == 0
    assert sorted(Design.load(tmp_path).options.words()) == sorted(words.split())


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("--family rs --n 160 --k 156 --pipeline 2", "--pipeline 2 has no effect"),
        (f"{RS} --codeword-output", "--codeword-output has no effect"),
        (f"{RS} --serial textbook", "this code needs --serial lean"),
        (f"{RS} --flags fast", "--flags fast has no effect"),
        ("--code dvb_rs_204_188 --code qrcode_format_15_5", "--code dvb_rs_204_188 has no effect"),
        ("--n 8 --n 7 --k 4", "--n 8 has no effect"),
        ("--n 7 --k 4 --only encoder --flags fast", "--flags fast has no effect"),
        ("--n 7 --k 4 --only encoder --reset async", "no module that is written has a clock"),
        ("--n 7 --k 4 --only encoder --no-initial", "no module that is written has a clock"),
        ("--n 7 --k 4 --only decoder --serial-width 2", "--serial-width 2 has no effect"),
        ("--n 7 --k 4 --only decoder --ram-depth 4", "--ram-depth 4 has no effect"),
        ("--n 7 --k 4 --only serial_decoder --pipeline 1", "--pipeline 1 has no effect"),
        ("--n 7 --k 4 --only decoder --ram-ports 2", "--ram-ports 2 has no effect"),
        ("--n 7 --k 4 --only ram --ram-depth 4 --big-endian", "that --ram-init names"),
        ("--n 15 --k 7 --only decoder --flags fast", "--flags fast has no effect"),
        ("--k 4 --d 4 --only ram --ram-depth 4 --ram-address-check --flags fast", "exact flags"),
        ("--n 7 --k 4 --only ram --ram-depth 4 --ram-init i --ram-no-fill", "never filled"),
    ],
)
def test_an_option_with_no_effect_warns(tmp_path, monkeypatch, capsys, words, warning):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "i").write_text("1\n")
    assert cli("generate", *words.split()) == 0
    (line,) = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert warning in line


@pytest.mark.parametrize(
    "words",
    [
        f"{RS} --serial lean --sequential correct --serial-width 8 --reset async",
        "--k 4 --d 4 --k 4 --flags fast --pipeline 1 --stream none --serial textbook",
        "--n 7 --k 4 --only encoder --pipeline 1 --reset async --no-initial --target lut4",
    ],
)
def test_options_with_an_effect_do_not_warn(tmp_path, capsys, words):
    assert cli("generate", *words.split(), "--out", tmp_path) == 0
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "idle"),
    [
        ("encode --n 7 --k 4 1110 --hex --symbols", "--hex"),
        ("encode --n 7 --k 4 1110 --image bin", "--image"),
        ("info --n 7 --k 4 --json --all", "--all"),
        ("codes --crc --sources", "--sources"),
    ],
)
def test_the_other_commands_warn_too(capsys, words, idle):
    assert cli(*words.split()) == 0
    assert f"warning: {idle} has no effect" in capsys.readouterr().err


def test_python_is_warned_in_its_own_words(tmp_path, capsys):
    generate(named("dvb_rs_204_188"), tmp_path, options=Options(pipeline=2, only="serial_encoder"))
    assert "warning: pipeline=2 has no effect" in capsys.readouterr().err


class Crossing(wiring.Component):
    """An encoder on one clock, whose codewords leave on another."""

    def __init__(self, encoder, depth):
        self.encoder, self.depth = encoder, depth
        inputs = {"message": In(encoder.code.k), "write": In(1)}
        super().__init__(inputs | {"codeword": Out(encoder.code.n), "valid": Out(1)})

    def elaborate(self, platform):
        m = Module()
        queue = fifo.AsyncFIFO(
            width=len(self.codeword), depth=self.depth, w_domain="entry", r_domain="exit"
        )
        m.submodules += [DomainRenamer("entry")(self.encoder), queue]
        m.d.comb += [
            self.encoder.message.eq(self.message),
            queue.w_data.eq(self.encoder.codeword),
            queue.w_en.eq(self.write),
            queue.r_en.eq(1),
            self.codeword.eq(queue.r_data),
            self.valid.eq(queue.r_rdy),
        ]
        return m


@dataclass(frozen=True, kw_only=True)
class CrossingSpec(EncoderSpec):
    crossing_depth: int = flag(0, STREAMS, "words on their way", "WORDS")


def build_crossing(kind, code, spec):
    inner = ENCODER.build(code, spec)
    crossing = Crossing(inner.component, spec.crossing_depth)
    return replace(
        inner,
        kind=kind,
        spec=spec,
        component=crossing,
        ports={name: getattr(crossing, name) for name in crossing.signature.members},
        clocks=[Clock("entry", "in_"), Clock("exit", "out_")],
    )


def test_a_kind_can_wrap_another_and_have_two_clocks():
    kind = Kind(
        name="crossing",
        title="crossing",
        spec=CrossingSpec,
        builder=build_crossing,
        asked_by="crossing_depth",
    )
    spec = CrossingSpec(crossing_depth=4, reset="sync-low")
    assert kind.is_asked_for(spec) and not kind.is_asked_for(CrossingSpec())
    block = kind.build(TEXTBOOK, spec)
    module = ModuleInfo.of("x", block)
    assert [port.name for port in module.ports[:4]] == [
        "in_clk",
        "in_rst_n",
        "out_clk",
        "out_rst_n",
    ]
    assert module.clocks == ["in_clk", "out_clk"]

    def bench():
        for _ in range(4):
            yield {"in_rst": 1, "out_rst": 1, "write": 0}
        for _ in range(4):
            yield {"in_rst": 0, "out_rst": 0}
        for message in (0b1110, 0b0001):
            yield {"out_clk": 0, "write": 1, "message": message}
        for _ in range(8):
            assert not (yield {"write": 0})["valid"]
        seen = []
        for _ in range(8):
            outputs = yield {"in_clk": 0, "out_clk": 1}
            if outputs["valid"]:
                seen.append(outputs["codeword"])
        assert seen == [0b1110_000, 0b0001_111]
        return len(seen)

    assert run_bench(block, spec, bench()) == 2


def test_an_image_is_read_once_and_kept_as_whole_messages(tmp_path):
    (tmp_path / "program").write_bytes(bytes([1, 2, 3, 4]))
    options = Options(
        ram_depth=4, ram_init=tmp_path / "program", image="bin", big_endian=True, only="ram"
    )
    generate(choose(k=16, d=4), tmp_path / "out", name="x", options=options)
    assert (tmp_path / "out/x_ram_init.hex").read_text().split()[-2:] == ["0102", "0304"]
    loaded = Design.load(tmp_path / "out")
    assert loaded.options.image is None and "--image" not in loaded.command
