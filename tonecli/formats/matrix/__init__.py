"""Matrix files, in whichever layout they have, and the problems that they state."""

from __future__ import annotations

from contextlib import suppress

from tonecli.formats.limits import game_size_fault, lcp_size_fault
from tonecli.formats.matrix.file import MatrixFile, fitting
from tonecli.formats.table import Table, bimatrix_game, lcp
from tonecli.model.errors import InputError
from tonecli.model.problem import Game, Polyhedron

__all__ = ["MatrixFile", "read_bimatrix", "read_lcp", "read_zero_sum"]


def read_lcp(m_file: MatrixFile, q_file: MatrixFile) -> Polyhedron:
    matrices = m_file.readings(lcp_size_fault)
    order = matrices[0].width
    vectors: list[Table] = []
    if matrices[0].allows_decimal_commas:
        # A spreadsheet that writes M with decimal commas writes q so too, but one column has no separator.
        with suppress(InputError):
            columns = q_file.readings(lcp_size_fault, is_vector=True, separator=";")
            vectors = [column for column in columns if column.shape == (order, 1)]
    vectors = vectors or q_file.readings(lcp_size_fault, is_vector=True)
    (m,) = fitting(lambda m: m.height == order, matrices)
    (q,) = fitting(lambda q: sorted(q.shape) == [1, order], vectors)
    return lcp(m, q)


def read_bimatrix(a_file: MatrixFile, b_file: MatrixFile) -> Game:
    return bimatrix_game(*fitting(lambda a, b: a.shape == b.shape, _payoffs(a_file), _payoffs(b_file)))


def read_zero_sum(file: MatrixFile) -> Game:
    (a,) = fitting(lambda _: True, _payoffs(file))
    return bimatrix_game(a, a.negated())


def _payoffs(file: MatrixFile) -> list[Table]:
    from tonecli.formats.matrix.pairs import refuse_pairs

    refuse_pairs(file)
    return file.readings(game_size_fault)
