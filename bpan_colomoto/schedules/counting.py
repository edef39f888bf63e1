"""The counting formulas of the paper's section 3, as printed.

They sum over every integer partition of n, so they serve to study and to check the paper.
:attr:`ScheduleSpace.count <bpan_colomoto.ScheduleSpace.count>` gives the same numbers at 100 nodes.

>>> from bpan_colomoto import counting
>>> [counting.limit_classes(n) for n in range(1, 7)]
[1, 2, 6, 24, 120, 795]
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import comb, factorial, lcm, prod

from .._errors import ArgumentError, LimitError, whole_number

__all__ = [
    "block_parallel",
    "block_sequential",
    "both",
    "limit_classes",
    "partitions",
    "step_classes",
    "step_classes_by_series",
]

_MAX_N = 60


def partitions(n: int) -> Iterator[dict[int, int]]:
    """Yield each integer partition of n.

    Parameters
    ----------
    n : int
        The number to split.

    Yields
    ------
    dict of int to int
        The multiplicity m(i, j) of each part j, with the parts ascending.

    Raises
    ------
    LimitError
        If n is above 60.
    """
    if whole_number("n", n, 1) > _MAX_N:
        raise LimitError(
            f"The partitions of {n} are too many to list: the limit is n={_MAX_N}. "
            "ScheduleSpace(n).count counts without listing them."
        )
    waiting: list[tuple[tuple[int, ...], int]] = [((), n)]
    while waiting:
        parts, left = waiting.pop()
        yield Counter((*parts, left))
        least = parts[-1] if parts else 1
        waiting += [((*parts, part), left - part) for part in range(least, left // 2 + 1)]


def block_sequential(n: int) -> int:
    """Count the ordered partitions of n nodes (OEIS A000670).

    Parameters
    ----------
    n : int
        The number of nodes.

    Returns
    -------
    int
        The number of block-sequential schedules.

    Raises
    ------
    LimitError
        If n is above 60.
    """
    return sum(
        factorial(n)
        * factorial(sum(parts.values()))
        // prod(factorial(j) ** m * factorial(m) for j, m in parts.items())
        for parts in partitions(n)
    )


def both(n: int) -> int:
    """Count the block-sequential schedules that are block-parallel (Proposition 1).

    This is OEIS A061095.

    Parameters
    ----------
    n : int
        The number of nodes.

    Returns
    -------
    int
        The number of such schedules.
    """
    divisors = (d for d in range(1, whole_number("n", n, 1) + 1) if n % d == 0)
    return sum(factorial(n) // factorial(n // d) ** d for d in divisors)


def block_parallel(n: int, formula: int = 1) -> int:
    """Count all block-parallel schedules (OEIS A000262).

    Parameters
    ----------
    n : int
        The number of nodes.
    formula : {1, 2}
        Which sum to compute. The second is Proposition 2.

    Returns
    -------
    int
        The number of schedules.

    Raises
    ------
    LimitError
        If n is above 60.
    """
    _check_formula(formula, 2)
    if formula == 1:
        return sum(factorial(n) // prod(map(factorial, p.values())) for p in partitions(n))
    return sum(
        prod(comb(left, j * m) * factorial(j * m) // factorial(m) for j, m, left in _matrices(p, n))
        for p in partitions(n)
    )


def step_classes(n: int, formula: int = 1) -> int:
    """Count the classes of ≡0 (Theorem 1, OEIS A182666).

    Parameters
    ----------
    n : int
        The number of nodes.
    formula : {1, 2, 3}
        Which formula of Theorem 1 to compute.

    Returns
    -------
    int
        The number of classes with the same substeps.

    Raises
    ------
    LimitError
        If n is above 60.
    """
    return sum(_step_classes_of(parts, n, formula) for parts in partitions(n))


def limit_classes(n: int, formula: int = 1) -> int:
    """Count the classes of ≡⋆ (Theorem 2).

    Parameters
    ----------
    n : int
        The number of nodes.
    formula : {1, 2, 3}
        Which formula of Theorem 1 to compute.

    Returns
    -------
    int
        The number of classes with the same substeps up to rotation.

    Raises
    ------
    LimitError
        If n is above 60.
    """
    return sum(_step_classes_of(parts, n, formula) // lcm(*parts) for parts in partitions(n))


def step_classes_by_series(n: int) -> int:
    """Count the classes of ≡0 from their exponential generating function (Lemma 3).

    Parameters
    ----------
    n : int
        The number of nodes.

    Returns
    -------
    int
        The same number as :func:`step_classes`.
    """
    series = [Fraction(1)] + [Fraction(0)] * whole_number("n", n, 1)
    for j in range(1, n + 1):
        series = [
            sum((series[d - j * k] / factorial(k) ** j for k in range(d // j + 1)), Fraction(0))
            for d in range(n + 1)
        ]
    return int(series[n] * factorial(n))


def _check_formula(formula: int, most: int) -> None:
    if whole_number("formula", formula, 1) > most:
        raise ArgumentError(f"formula is {formula}, but the paper gives {most}.")


def _matrices(parts: dict[int, int], n: int) -> Iterator[tuple[int, int, int]]:
    """Yield each matrix's numbers of columns and rows, and the nodes that narrower ones leave."""
    for j, m in parts.items():
        yield j, m, n
        n -= j * m


def _step_classes_of(parts: dict[int, int], n: int, formula: int) -> int:
    _check_formula(formula, 3)
    if formula == 1:
        return factorial(n) // prod(factorial(m) ** j for j, m in parts.items())
    if formula == 2:
        return prod(comb(left - c * m, m) for j, m, left in _matrices(parts, n) for c in range(j))
    return prod(
        comb(left, j * m) * prod(comb((j - c) * m, m) for c in range(j))
        for j, m, left in _matrices(parts, n)
    )
