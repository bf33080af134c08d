"""The kernel's long arithmetic and bulk operations, against their twins in Python."""

import random
from fractions import Fraction

import pytest

from support.generated import needs_kernel
from tonecli.exact import plain_table
from tonecli.exact import rows as rows_module
from tonecli.exact.digits import decimal_text
from tonecli.exact.linear import Form, cleared, entries, fractions
from tonecli.exact.rows import Rows, RowSet

pytestmark = needs_kernel


def number(generator, most_limbs):
    """Limbs of all zeros and all ones are where carries and quotient guesses go wrong."""
    if not most_limbs:
        return generator.randint(-9, 9)
    edges = [0, 1, 2**63, 2**63 - 1, 2**64 - 1]
    limbs = [
        generator.choice([*edges, generator.getrandbits(64)]) for _ in range(generator.randint(1, most_limbs))
    ]
    return generator.choice([-1, 1]) * sum(limb << 64 * i for i, limb in enumerate(limbs))


def everything(tuples, forms):
    rows, seen = Rows(tuples), RowSet()
    layout = ["a text that is longer than one block: ", forms[0], " ", *forms[1:]]
    return (
        list(rows.mapped(forms)),
        [fractions(row) for row in rows.ordered()],
        rows.supports(forms),
        [list(part) for part in (rows.points(), rows.directions(), rows[3:9] + rows[::-2])],
        [list(seen.add(part)) for part in (Rows([(1, 0, 0)]), rows[:5], rows + rows, Rows([(1, 0, 0)]))],
        rows.points().least(forms[2]),
        list(rows.text(layout, decimal=False)),
        list(rows.text(layout, decimal=True)),
        list(rows.text(layout[1:], decimal=False)),
        list(rows.text(layout[1:], decimal=True)),
    )


@pytest.mark.parametrize("most_limbs", [0, 1, 2, 4, 9, 130])
def test_the_kernel_computes_what_python_does(most_limbs, monkeypatch):
    generator = random.Random(most_limbs)
    rows = []
    for _ in range(300 if most_limbs < 100 else 10):
        factor = abs(number(generator, most_limbs)) or 1
        d, x, y = (factor * number(generator, most_limbs) for _ in range(3))
        rows.append((abs(d), x, y))
    mixed = Form(
        tuple((j, number(generator, most_limbs)) for j in range(3)), abs(number(generator, most_limbs)) + 1
    )
    forms = [Form(((1, 1),)), Form(((2, 1),)), mixed, Form(())]
    compiled = everything(rows, forms)
    monkeypatch.setattr(rows_module, "tables", plain_table)
    assert compiled == everything(rows, forms)


@pytest.mark.parametrize("size", [3, 2**14, 2**30, 2**62, 2**126, 10**400])
def test_fractions_that_no_float_tells_apart_are_ordered(size):
    generator = random.Random(1)
    values = [size, size - 1, size - 2, -size, 1, 0]
    rows = [(generator.choice(values[:3]), *generator.choices(values, k=3)) for _ in range(2000)]
    assert [*map(fractions, Rows(rows).ordered())] == sorted(map(fractions, rows))


def test_no_rows_and_no_forms():
    assert list(Rows().mapped(entries([5]))) == list(Rows().ordered()) == []
    assert list(Rows([(1, 2)]).text([], decimal=False)) == [""]


def test_short_fractions_over_a_long_common_denominator():
    values = [Fraction(k - 3, 2**100 + k) for k in range(80)]
    denominator, numerators = cleared(values)
    layout = [part for form in entries(range(1, 81)) for part in (form, " ")]
    [text] = Rows([(denominator, *numerators)]).text(layout, decimal=False)
    assert text.split() == list(map(str, values))


@pytest.mark.parametrize("exponent", [0, 1019, 1020, 1023, 1024, 1030, 1080])
def test_decimals_are_the_same_at_both_ends_of_the_range_of_floats(exponent):
    rows = [(3, 7 << exponent), (7 << exponent, -3), (1 << exponent, 0)]
    texts = Rows(rows).text(entries([1]), decimal=True)
    assert list(texts) == [decimal_text(Fraction(numerator, denominator)) for denominator, numerator in rows]
