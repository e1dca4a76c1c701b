import pytest

from blockcoder import Options, choose
from blockcoder.sim.runners.amaranth_runner import check_components


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (choose(k=8, d=4), {"fifo_depth": 2}),
        (choose(k=8, d=4).inverted(), {"fifo_depth": 7, "pipeline": 2, "flags": "fast"}),
        (choose(k=7, t=2), {"fifo_depth": 16, "pipeline": 1, "reset": "sync-low"}),
        (choose(k=5, d=2), {"fifo_depth": 3, "target": "lut4"}),
    ],
)
def test_random_traffic_with_upsets(code, options):
    assert check_components(code, Options(**options), "fifo", effort=0.2)["fifo"] >= 500
