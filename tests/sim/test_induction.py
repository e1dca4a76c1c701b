import pytest

from blockcoder.hdl.options import Options
from blockcoder.hdl.output.export import generate
from blockcoder.model.selection.by_size import choose
from blockcoder.sim.prove import prove
from tests.tools import named_by_values, pairwise_cover, plant

SMALL, WIDE, BOTH = choose(k=12, d=4).inverted(), choose(n=39, k=32), (False, True)
ONE_PORT = {"ram_ports": 1}
SLOW_MACRO = {"ram_external": True, "ram_read_latency": 2}

SELDOM = {"ram_scrub": 1_000_000}
NO_FILL = {"ram_no_fill": True}


def verdicts(design, kind):
    return {(found.verdict, found.property) for found in prove(design, modules=[kind])}


def assert_proved(code, folder, kind, options, promise):
    found = verdicts(generate(code, folder, options=Options(only=(kind,), **options)), kind)
    assert {verdict for verdict, _ in found} == {"proved"} and ("proved", promise) in found


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    list(
        pairwise_cover(
            ram_depth=(2, 11),
            pipeline=(0, 2),
            ram_scrub=(0, 5),
            ram_external=BOTH,
            ram_no_fill=BOTH,
            ram_inject=BOTH,
            reset=("sync", "async-low"),
            ram_ports=(1, 2),
            ram_read_latency=(1, 3),
            ram_address_check=BOTH,
            target=("generic", "lut4"),
        )
    ),
    ids=named_by_values,
)
def test_rams_of_every_pair_of_options(tmp_path, options):
    options = options | ({} if options["ram_external"] else {"ram_read_latency": 1})
    assert_proved(SMALL, tmp_path, "ram", options, "a read gives the last value written")


@pytest.mark.parametrize("ports", [1, 2])
def test_rams_that_merge_bytes_after_the_register(tmp_path, ports):
    options = {"ram_depth": 11, "ram_scrub": 5, "ram_ports": ports, "target": "lut4"}
    assert_proved(SMALL, tmp_path, "ram", options, "a read gives the last value written")


def test_one_port_stores_nothing_during_an_asynchronous_reset(tmp_path):
    options = ONE_PORT | {"ram_depth": 4, "ram_no_fill": True, "reset": "async"}
    assert_proved(SMALL, tmp_path, "ram", options, "a reset takes no request and stores nothing")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("fifo", {"fifo_depth": 1000, "pipeline": 1, "reset": "async"}),
        ("stream_encoder", {"stream": "plain"}),
        ("stream_decoder", {"stream": "axi", "pipeline": 2, "flags": "fast"}),
    ],
)
def test_queues(tmp_path, kind, options):
    assert_proved(SMALL, tmp_path, kind, options, "every word leaves once, in order and right")


def test_one_value_in_four_billion_is_found_with_its_request(tmp_path):
    design = generate(WIDE, tmp_path, options=Options(only=("ram",), ram_depth=64, ram_scrub=9))
    plant(
        design.source(design.module("ram")),
        r"\.data\(req_data\)",
        ".data(req_data ^ (req_data == 32'hdeadbeef))",
    )
    (failed,) = (found for found in prove(design) if found.verdict != "proved")
    assert failed.verdict == "failed"
    assert any(clock["req_data"] == 0xDEADBEEF for clock in failed.inputs)


FAULTS = {
    "a rare codeword": ("ram", {}, r"<= encoder_codeword", r"\g<0> ^ (rsp_data == 32'h5eed)"),
    "a rare word read": ("ram", {}, r"\.received\((\w+)\)", r".received(\1 ^ (&\1[30:0]))"),
    "a fault in the decoder": ("ram", {}, r"wire syndrome0 = ", r"\g<0>(&received) ^ "),
    "no forwarding": ("ram", {}, r"wire stage1_overtaken = ", r"\g<0>1'b0 & "),
    "a fill that stops short": (
        "ram",
        {"ram_depth": 4},
        r"& at_end\) filling",
        "& address[1]) filling",
    ),
    "a fill that never ends": ("ram", {"ram_depth": 4}, r"wire sweep_taken = ", r"\g<0>1'b0 & "),
    "a write during a reset": ("ram", {}, r"(wire writing = [^;]*) & ~rst", r"\1"),
    "an old word written back": ("ram", ONE_PORT, r"~old_stale", "1'b1"),
    "no wait for a partial write": ("ram", ONE_PORT, r"(is_free = is_open) & ~is_held", r"\1"),
    "a macro's word lost in a stall": ("ram", SLOW_MACRO, r"slot2 <= slot1", "slot2 <= read_data"),
    "a count that wraps": ("ram", {}, r" & ~corrected_count_sum\[16\]", ""),
    "a count that stops short": (
        "ram",
        {},
        r"~uncorrectable_count_sum\[16\]",
        "~&uncorrectable_count[15:1]",
    ),
    "a rare count that is not cleared": (
        "ram",
        {},
        r"\.clear\(clear\)",
        ".clear(clear & (corrected_count != 16'd777))",
    ),
    "a rare syndrome in the log": (
        "ram",
        {},
        r"error_syndrome <= syndrome",
        r"\g<0> ^ (syndrome == 7'd99)",
    ),
    "a flag lost at one address": ("ram", {}, r"wire mended = ", r"\g<0>(old_address != 3'd5) & "),
    "a write over an uncorrectable word": ("ram", {}, r"&\s+~failed", ""),
    "a scrubber that is a clock early": ("ram", SELDOM, r"scrub == \d+'d0", "scrub <= 1"),
    "a scrubber that stops": ("ram", SELDOM, r"scrub == \d+'d0", r"\g<0> && address != 3'd6"),
    "a scrubber that skips": ("ram", NO_FILL, r"address \+ 3'd1", r"\g<0> + (address == 3'd1)"),
    "a rare injection lost": (
        "ram",
        {"ram_inject": True},
        r"inject_pattern <= req_inject",
        r"\g<0> ^ (&req_inject)",
    ),
    "a rare flag lost in a FIFO": (
        "fifo",
        {},
        r"out_corrected <= decoder_corrected",
        r"\g<0> & ~(&decoder_message)",
    ),
    "a FIFO that rarely pauses": ("fifo", {}, r"wire reading = ", r"\g<0>(in_data != 32'd7) & "),
    "a write to a full FIFO": ("fifo", {}, r"in_valid & ~is_full", "in_valid"),
    "a word left behind": ("fifo", {}, r"level != 3'd1", "level > 3'd2"),
    "a rare word in a FIFO": ("fifo", {}, r"message\(in_data\)", "message(in_data ^ (&in_data))"),
    "a spare that is overwritten": ("stream_decoder", {}, r"if \(~spare_full\) spare_l", "spare_l"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_planted_faults_fail(tmp_path, name):
    kind, more, pattern, replacement = FAULTS[name]
    shape = {"ram": {"ram_depth": 8, "ram_scrub": 3}, "fifo": {"fifo_depth": 5}}
    options = shape.get(kind, {"stream": "plain"}) | more
    design = generate(WIDE, tmp_path, options=Options(only=(kind,), **options))
    plant(design.source(design.module(kind)), pattern, replacement)
    assert "failed" in {verdict for verdict, _ in verdicts(design, kind)}


def test_the_name_that_release_2_gave_the_scrubbers_timer(tmp_path):
    design = generate(SMALL, tmp_path, options=Options(only=("ram",), ram_depth=4, ram_scrub=9))
    source = design.source(design.module("ram"))
    source.write_text(source.read_text().replace("clocks_to_scrub", "wait_1"))
    assert {verdict for verdict, _ in verdicts(design, "ram")} == {"proved"}


def test_a_renamed_register_is_not_proved(tmp_path):
    design = generate(SMALL, tmp_path, options=Options(only=("fifo",), fifo_depth=4))
    source = design.source(design.module("fifo"))
    source.write_text(source.read_text().replace("has_word", "is_not_empty"))
    (found,) = prove(design)
    assert found.verdict == "not proved" and "has_word" in found.detail
