from random import Random

from support.certificates import gram, never
from tonecli.exact.linear import sparse
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.verify import algebra


def test_sparse_pivots_agree_with_the_solver_on_what_is_semidefinite(monkeypatch):
    monkeypatch.setattr(algebra, "_SPARSE", 3)
    answers = []
    for seed in range(150):
        random = Random(seed)
        matrix = gram([[random.choice([0, 0, 0, 1, -2]) for _ in range(7)] for _ in range(seed % 8)], 7)
        matrix[3][3] -= seed % 2
        rows = [sparse(list(map(int, row))) for row in matrix]
        answers.append(algebra.is_semidefinite(dict(enumerate(rows))))
        assert answers[-1] == is_semidefinite([(row, 0) for row in rows], never)
    assert 70 < sum(answers) < 120
