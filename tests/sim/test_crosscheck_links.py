"""Folders of format 3 are checked against their manifests, apart from the model."""

import pytest

from blockcoder import Options, choose, crc, generate, verify
from blockcoder.sim.crosscheck import WrongModel, check_model
from tests.tools import POSITIONAL, failures

ENCODER = Options(only=("serial_encoder",), serial_width=8)
REED_SOLOMON = choose(family="rs", n=6, k=4).interleaved(3)


@pytest.mark.parametrize(
    "code",
    [
        REED_SOLOMON,
        POSITIONAL.with_patterns([[0, 1]]).with_bit_order("lsb").interleaved(2),
        crc("CRC-16/GENIBUS", 8400),
    ],
    ids=repr,
)
def test_the_model_agrees(tmp_path, code):
    design = generate(code, tmp_path, options=ENCODER)
    assert design.to_manifest()["format"] == 3
    check_model(design)


@pytest.mark.slow
def test_the_encoder_of_interleaved_words(tmp_path):
    assert not failures(verify(generate(REED_SOLOMON, tmp_path, options=ENCODER), effort=0.2))


def test_a_model_that_deals_out_bits_for_symbols_is_caught(tmp_path, monkeypatch):
    from blockcoder.model.algebra.interleaving import join

    design = generate(REED_SOLOMON, tmp_path, options=ENCODER)
    monkeypatch.setattr("blockcoder.model.wiring.join", lambda words, n, _: join(words, n, 1))
    with pytest.raises(WrongModel):
        check_model(design)
