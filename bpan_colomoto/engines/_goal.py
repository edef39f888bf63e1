"""What a task looks for in each schedule, in bits."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from ..model._encodings import Machine

#: The bits of the nodes that oscillate, and the levels of the other nodes.
PhenotypeKey = tuple[int, int]

# The marks of a schedule.
#: It has an attractor that fits the goal.
FITS = 1
#: It has an attractor whose phenotype is new.
NEW = 2
#: It has one attractor that does both.
FITS_AND_NEW = 4


class Kind(Enum):
    """The attractors that a goal admits: all, fixed points that are not steady, or longer ones."""

    ANY = auto()
    HIDDEN = auto()
    CYCLE = auto()


class Goal(NamedTuple):
    """An outcome in bits: a schedule has ``mark``, or, if ``negated``, lacks it."""

    #: For some nodes, their bits, and the parts of a phenotype's key of which any will do.
    where: tuple[tuple[int, tuple[PhenotypeKey, ...]], ...] = ()
    kind: Kind = Kind.ANY
    negated: bool = False
    mark: int = FITS
    #: The bits onto which phenotypes are projected. They include those of ``where``.
    watched: int = -1
    #: The phenotypes that are not new. With None, no phenotype is new.
    known: frozenset[PhenotypeKey] | None = None

    def cut(self, key: PhenotypeKey) -> PhenotypeKey:
        """Project a phenotype onto the watched bits."""
        return key[0] & self.watched, key[1] & self.watched

    def marks(self, length: int, key: PhenotypeKey) -> int:
        """Return the marks that one attractor gives its schedule."""
        oscillating, levels = key
        is_of_kind = {
            Kind.ANY: True,
            Kind.HIDDEN: length == 1 and oscillating != 0,
            Kind.CYCLE: length > 1,
        }
        fits = is_of_kind[self.kind] and all(
            (oscillating & mask, levels & mask) in allowed for mask, allowed in self.where
        )
        if self.known is None or self.cut(key) in self.known:
            return FITS if fits else 0
        return FITS | NEW | FITS_AND_NEW if fits else NEW


#: A goal that nothing fits.
NEVER = Goal(((0, ()),))


def wide_masks(machine: Machine) -> list[int]:
    """Return the bits of each multi-valued node."""
    return [mask for mask in machine.masks if mask & mask - 1]


def phenotype_key(wide: list[int], moved: int, state: int) -> PhenotypeKey:
    """Return an attractor's phenotype, from one of its states and the bits that change on it."""
    moved |= sum(mask for mask in wide if mask & moved)
    return moved, state & ~moved
