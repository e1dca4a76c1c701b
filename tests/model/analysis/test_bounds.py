import pytest

from blockcoder.model.analysis.bounds import best_known_distance, sphere_volume, why_impossible
from blockcoder.model.families.registry import FAMILIES


def test_perfect_codes_fill_the_space():
    assert (sphere_volume(7, 1), sphere_volume(23, 3), sphere_volume(5, 9)) == (8, 2048, 32)


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        ((7, 5, 3), "Hamming bound needs 8"),
        ((15, 8, 5), "121 ≤ 128"),
        ((8, 1, 9), "cannot differ in 9 places"),
        ((40, 30, 6), "Brouwer"),
        ((100, 2, 67), "Griesmer bound needs n ≥ 101"),
        ((71, 64, 4), "Without one bit"),
    ],
)
def test_reasons(size, reason):
    assert reason in why_impossible(*size)


def test_only_two_small_sizes_are_open():
    sizes = [(n, k) for n in range(2, 33) for k in range(1, n)]
    assert not any(why_impossible(n, k, best_known_distance(n, k)) for n, k in sizes)
    unsettled = [
        (n, k) for n, k in sizes if not why_impossible(n, k, best_known_distance(n, k) + 1)
    ]
    assert unsettled == [(32, 14), (32, 18)]


def test_no_code_that_exists_is_called_impossible():
    for n in (33, 40, 47, 63, 64, 65, 127, 128):
        for k in range(1, n):
            d = max(family.distance(n, k) for family in FAMILIES.values())
            assert why_impossible(n, k, d) is None
    assert why_impossible(47, 24, 11) is None and why_impossible(47, 36, 5) is None
