import numpy as np
import pytest

from tonecli.interruptible import never
from tonecli.linear import sparse_lu
from tonecli.linear.sparse_lu import SparseLu


@pytest.mark.parametrize("density", [0, 0.02, 0.1, 1])
def test_the_factors_solve_matrices_that_share_a_pattern(density):
    random = np.random.default_rng(1)
    where = np.nonzero(random.random((70, 70)) < density)
    factors = SparseLu(70, where, never)
    for _ in range(2):
        matrix, diagonal, x = np.zeros((70, 70)), 20 + random.random(70), random.random(70)
        matrix[where] = random.normal(size=len(where[0]))
        factors.factor(matrix[where], diagonal)
        assert np.allclose(factors.solve(matrix @ x + diagonal * x), x)


def test_dense_blocks_go_before_the_rows_that_link_them(monkeypatch):
    """Twenty firms in twenty markets. With a firm's capacity first, all 400 shipments would fill in."""
    matrix = np.zeros((420, 420))
    matrix[:400, :400] = np.kron(np.eye(20), np.ones((20, 20)))
    matrix[400:, :400] = np.kron(np.ones(20), np.eye(20))
    monkeypatch.setattr(sparse_lu, "_MOST_ENTRIES", 150_000)
    assert SparseLu(420, np.nonzero(matrix), never)
    with pytest.raises(np.linalg.LinAlgError):
        SparseLu(420, np.nonzero(np.ones((420, 420))), never)
