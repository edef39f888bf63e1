"""The prime o-blocks, which make a step exponentially long, and the counters that they drive."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

from .._errors import whole_number
from ..model._circuit import FALSE, TRUE, constant_word
from ..model._model import Draft
from ..network._network import Network
from ..schedules._block_parallel import BlockParallel


def all_primes() -> Iterator[int]:
    """Yield the primes in ascending order."""
    for number in itertools.count(2):
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
            yield number


def primes(n: int) -> list[int]:
    """Lemma 5: the first ⌊n² / (2 ln n)⌋ primes. Each is below n², and their product above 2ⁿ.

    Parameters
    ----------
    n : int
        The size, from 2.

    Returns
    -------
    list of int
        The primes, ascending.

    Examples
    --------
    >>> primes(3)
    [2, 3, 5, 7]
    """
    n = whole_number("n", n, 2)
    return list(itertools.islice(all_primes(), int(n * n / (2 * math.log(n)))))


class ClockedDraft(Draft):
    """A draft that begins with the paper's automata P, in the prime o-blocks for size n.

    Every node added later is fast. A word is a list of literals, lowest bit first.
    """

    def __init__(self, n: int, constant: bool = True) -> None:
        super().__init__()
        names = (f"p{i}" for i in itertools.count())
        oblocks = [tuple(itertools.islice(names, prime)) for prime in primes(max(n, 2))]
        for node in itertools.chain(*oblocks):
            self.declare(node)
            if constant:
                self.targets[node] = [FALSE]
        self.schedule = BlockParallel(oblocks)
        #: The paper's ℓ.
        self.period = self.schedule.period

    def register(self, prefix: str, n_values: int) -> list[int]:
        """Declare a word that can hold ``n_values`` values, from its highest bit to its lowest."""
        bits = range((n_values - 1).bit_length())
        return [self.declare(f"{prefix}{i}")[0] for i in reversed(bits)][::-1]

    def assign(self, word: Sequence[int], value: Sequence[int]) -> None:
        """Give rules to the nodes of a word."""
        node_of = {level[0]: node for node, level in self.levels.items()}
        for bit, rule in zip(word, value, strict=True):
            self.targets[node_of[bit]] = [rule]

    def equals(self, word: Sequence[int], value: int) -> int:
        """The literal that is true when a word has a value."""
        return self.gates.same(word, constant_word(value, len(word)))

    def incremented(self, word: Sequence[int]) -> list[int]:
        """The word plus 1, with overflow to 0."""
        carries = itertools.accumulate(word, self.gates.both, initial=TRUE)
        return [self.gates.differ(bit, carry) for bit, carry in zip(word, carries)]

    def wrapping(self, word: Sequence[int], modulus: int, then: int = 0) -> list[int]:
        """The next value of a counter, which is ``then`` from ``modulus - 1`` on."""
        at_end = self.gates.at_least(word, modulus - 1)
        restarted = constant_word(then, len(word))
        return self.gates.choose_each(at_end, restarted, self.incremented(word))

    def cycling(self, word: Sequence[int], modulus: int) -> list[int]:
        """The next value of a counter modulo ``modulus``, which leaves larger values alone."""
        outside = self.gates.at_least(word, modulus)
        return self.gates.choose_each(outside, word, self.wrapping(word, modulus))

    def state(self, *words: tuple[Sequence[int], int]) -> dict[str, int]:
        """The state in which some words have given values, and every other node is 0."""
        ones: set[int] = set()
        for word, value in words:
            ones.update(bit for i, bit in enumerate(word) if (value >> i) & 1)
        return {node: int(level[0] in ones) for node, level in self.levels.items()}


def prime_oblocks(n: int) -> tuple[Network, BlockParallel]:
    """Definition 3: the network gₙ of constant nodes, and the schedule μₙ of over 2ⁿ substeps.

    The paper's o-blocks are indexed from 0 and its primes from 1; here o-block i has prime i.

    Parameters
    ----------
    n : int
        The size, from 2.

    Returns
    -------
    Network
        gₙ, whose nodes are ``p0``, ``p1``...
    BlockParallel
        μₙ, whose period is the product of the primes.
    """
    draft = ClockedDraft(whole_number("n", n, 2))
    return Network(draft.finish()), draft.schedule


def counter(n: int) -> tuple[Network, BlockParallel]:
    """Example 1: an n-bit counter that reaches 2ⁿ - 1, and stays there, within one step.

    Parameters
    ----------
    n : int
        The number of bits, from 2.

    Returns
    -------
    Network
        gₙ, and the counter's bits ``b0``, ``b1``...
    BlockParallel
        μₙ, under which the bits are fast.

    Examples
    --------
    >>> net, mu = counter(3)
    >>> len(net.nodes), mu.period, bool(bpan.Dynamics(net, mu).is_constant())
    (20, 210, True)
    """
    draft = ClockedDraft(whole_number("n", n, 2))
    count = draft.register("b", 2**n)
    draft.assign(count, draft.wrapping(count, 2**n, then=2**n - 1))
    return Network(draft.finish()), draft.schedule
