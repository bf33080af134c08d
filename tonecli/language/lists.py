"""Lists of names, such as `x1..x6, y`, in declarations, signs and bounds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from tonecli.exact.digits import integer_text, parse_digits
from tonecli.formats.limits import MAX_DIGITS, MAX_VARIABLES
from tonecli.language.arithmetic import Arithmetic
from tonecli.language.mistakes import Located, Mistake, PastLimit, Span, short
from tonecli.language.names import split_index
from tonecli.language.syntax import Item, Label


def listed_names(items: Iterable[Item], arithmetic: Arithmetic) -> Iterator[tuple[str, Span]]:
    """Each name with the place of its item."""
    for ends, start, end in items:
        where = Span(start, end)
        for name in ends if len(ends) == 1 else range_names(ends, where, arithmetic):
            yield name, where


def check_bounded_list(relations: Iterable[str], lists: int, label: Label | None, where: Located) -> None:
    """Refuses a chain with these relations and so many lists, unless it bounds one list."""
    if set(relations) not in ({"<="}, {">="}) or lists > 1:
        hint = "write x1, x2 >= 0 or 0 <= x1..x3 <= 1, and any other relation once for each of them"
        raise Mistake("a chain holds one list of names, and is all <= or all >=", where, hint)
    if label:
        raise Mistake("a list takes no label", label, "a sign has no slack, and each bound has its own")


def not_a_range(where: Span) -> Mistake:
    return Mistake("a range has two ends, which differ only in their index", where, "write it as x1..x6")


def range_names(ends: Sequence[str], where: Span, arithmetic: Arithmetic) -> Iterator[str]:
    (stem, first), (last_stem, last) = split_index(ends[0]), split_index(ends[-1])
    if stem != last_stem or not first.isdigit() or not last.isdigit():
        raise not_a_range(where)
    if max(len(first), len(last)) > MAX_DIGITS:
        raise PastLimit(f"this index has more digits than the limit of {MAX_DIGITS:,}", where)
    low, high = parse_digits(first), parse_digits(last)
    if high < low:
        raise Mistake("this range runs downwards", where, f"write {short(ends[1])}..{short(ends[0])}")
    if high - low >= MAX_VARIABLES:
        raise PastLimit(f"this range has more variables than the limit of {MAX_VARIABLES:,}", where)
    if integer_text(high).zfill(len(first)) != last:
        hint = "write x1..x10, or x01..x10"
        raise Mistake("the ends of this range differ in their leading zeros", where, hint)
    arithmetic.spend("range characters", (high - low + 1) * len(ends[1]), where)
    return (stem + integer_text(index).zfill(len(first)) for index in range(low, high + 1))
