"""Shortened and interleaved codes, and CRCs as on the wire, stay the same for ever.

A failure here is never fixed by updating a pin.
"""

import json

import pytest

from blockcoder import select
from blockcoder.model.stored.manifest import from_manifest
from tests.tools import STORED

PINS = json.loads((STORED / "links.json").read_text())


@pytest.mark.parametrize("pin", PINS, ids=lambda pin: str(pin["request"]))
def test_the_request_and_its_stored_manifest_give_the_same_code(pin):
    code = select(**pin["request"])
    assert (code.t, code.fingerprint) == (pin["t"], pin["fingerprint"])
    assert f"{code.syndrome(3**code.n % 2**code.n):x}" == pin["syndrome"]
    if "manifest" in pin:
        stored = from_manifest(pin["manifest"])
        assert (stored, stored.crc) == (code, code.crc)
