"""The proof of the sequential decoder, with frames and with interleaved words."""

import shutil

import pytest

from blockcoder import Design
from tests.hdl.cores.test_sequential_frames import CASES, SMALL_RS
from tests.sim.test_sequential_proof import EVERY_WORD, decoder, failed, left, proved
from tests.tools import plant

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def link(tmp_path_factory):
    """Two lanes for three words, so that the slot of a frame's first word varies."""
    return decoder(tmp_path_factory.mktemp("link"), SMALL_RS.interleaved(3), 6, frames="axi")


def test_interleaved_frames_are_proved_whole(link):
    assert EVERY_WORD in proved(link)
    assert left(link) == ""


def test_frames_with_spare_checks_are_proved_whole(tmp_path):
    code, width, frames = CASES["spare checks"]
    assert EVERY_WORD in proved(decoder(tmp_path, code, width, frames=frames))


# The text of the sound decoder, what it is changed to, and words of the property that then fails.
FAULTS = {
    "one length": (
        r"(framing_error <= frame_is_impossible)",
        r"\1 & frame_beats != 4'd9",
        "taken down and judged",
    ),
    "one keep": (r"(last_keep <= i_payload\[7:6\])", r"\1 | 2'd1", "taken down and judged"),
    "one word": (
        r"(slot2_syndromes <= [^;]*);",
        r"\1 ^ {11'd0, i_payload[35:24] == 12'd77};",
        "wait in their slot",
    ),
    "a root that was not sent": (
        r"(beats_left <= i_payload\[\d+:\d+\])",
        r"\1 | 4'd1",
        "counts down",
    ),
    "a factor": (r"(cell0_scaled\[0\] = [^;^]*)\^", r"\1|", "multiplied by its factor"),
    "a lost word": (r"holding & ~emptying", "holding & ~giving", "passes the stages around"),
}


# A proof takes seconds, so faults that break different properties share one.
@pytest.mark.parametrize(
    "names",
    [
        ("one length", "one word", "a root that was not sent", "a factor"),
        ("one keep", "a lost word"),
    ],
)
def test_each_kind_of_fault_fails(link, tmp_path, names):
    design = Design.load(shutil.copytree(link.folder, tmp_path / "copy"))
    faults = [FAULTS[name] for name in names]
    for pattern, replacement, _ in faults[1:]:
        plant(design.source(design.modules[0]), pattern, replacement)
    properties = failed(design, *faults[0][:2])
    assert [words for _, _, words in faults if words not in properties] == []
