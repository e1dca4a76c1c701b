from random import Random

import pytest

from blockcoder.model.algebra.gf2 import Matrix


@pytest.mark.parametrize("height", [1, 512, 513, 1100])
def test_a_tall_matrix_is_transposed_across_its_bands(height):
    random = Random(height)
    matrix = Matrix(tuple(random.getrandbits(5) for _ in range(height)), 5)
    columns = ["".join(column) for column in zip(*matrix.strings(), strict=True)]
    assert matrix.transpose().strings() == columns
