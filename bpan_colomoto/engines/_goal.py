"""What a task looks for in each schedule, in bits."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from ..model._encodings import Machine

#: The bits of the nodes that move, and the levels of the others.
PhenotypeKey = tuple[int, int]

#: The marks of a schedule. It has an attractor that fits the goal; one whose phenotype is new; one
#: that does both.
FITS, NEW, FITS_AND_NEW = 1, 2, 4


class Kind(Enum):
    """The attractors that a goal admits: all, fixed points that are not steady, or longer ones."""

    ANY, HIDDEN, CYCLE = auto(), auto(), auto()


class Goal(NamedTuple):
    """An outcome in bits: a schedule has ``mark``, or, if ``negated``, lacks it."""

    #: For some nodes, their bits, and the parts of a phenotype's key of which any will do.
    where: tuple[tuple[int, tuple[PhenotypeKey, ...]], ...] = ()
    kind: Kind = Kind.ANY
    negated: bool = False
    mark: int = FITS
    #: The bits to which phenotypes are cut down. They hold those of ``where``.
    watched: int = -1
    #: The phenotypes that are not new. With None, none is new.
    known: frozenset[PhenotypeKey] | None = None

    def cut(self, key: PhenotypeKey) -> PhenotypeKey:
        return key[0] & self.watched, key[1] & self.watched

    def marks(self, length: int, key: PhenotypeKey) -> int:
        """The marks that one attractor gives its schedule."""
        moved, levels = key
        kinds = {Kind.ANY: True, Kind.HIDDEN: length == 1 and moved != 0, Kind.CYCLE: length > 1}
        fits = kinds[self.kind] and all((moved & m, levels & m) in own for m, own in self.where)
        if self.known is None or self.cut(key) in self.known:
            return FITS if fits else 0
        return FITS | NEW | FITS_AND_NEW if fits else NEW


#: A goal that nothing fits.
NEVER = Goal(((0, ()),))


def wide_masks(machine: Machine) -> list[int]:
    """The bits of each multi-valued node."""
    return [mask for mask in machine.masks if mask & mask - 1]


def phenotype_key(wide: list[int], moved: int, state: int) -> PhenotypeKey:
    """From a state of an attractor, and the bits that change on it."""
    moved |= sum(mask for mask in wide if mask & moved)
    return moved, state & ~moved
