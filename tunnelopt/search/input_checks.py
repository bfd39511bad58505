"""Genes and plans from a researcher's code, as plain integers, or an error that names the fault."""

import logging
from collections.abc import Sequence
from numbers import Real
from operator import le
from typing import Any

import numpy as np

from tunnelopt.errors import InputError
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.search.chromosome import Chromosome

SEGMENTS = ("a cut point", "a cut point's flag", "a direction", "a mode")
log = logging.getLogger("tunnelopt")


class GeneCheck:
    def __init__(self, chromosome: Chromosome) -> None:
        self._bounds, self._segments = chromosome.bounds, chromosome.segments
        self._low, self._high = zip(*chromosome.bounds, strict=True)
        self._warned = False

    def fault(self, genes: Any) -> str | None:
        """What is wrong with the genes, if anything."""
        if not self._has_length(genes):
            found = f"{len(genes)} genes" if is_list(genes) else f"{genes!r:.60}"
            return f"there should be a list of {len(self._bounds)} genes, not {found}"
        return next(filter(None, map(self._fault_at, range(len(genes)), genes)), None)

    def read(self, genes: Any) -> list[int]:
        """Genes that the decoder can take. Some that are out of bounds only get a warning."""
        if self.is_plain(genes):
            return genes  # type: ignore[no-any-return]
        if not self._has_length(genes):
            raise _refusal(self.fault(genes))
        for index, gene in enumerate(genes):
            if fault := self._fault_at(index, gene):
                if not self._has_meaning(index, gene):
                    raise _refusal(fault)
                if not self._warned:
                    self._warned = True
                    log.warning("An individual is out of bounds, but can be priced: %s.", fault)
        return list(map(int, genes))

    def is_plain(self, genes: Any) -> bool:
        """The quick test: Python's own integers, all within bounds."""
        return (
            isinstance(genes, list)
            and len(genes) == len(self._low)
            and set(map(type, genes)) == {int}
            and all(map(le, self._low, genes))
            and all(map(le, genes, self._high))
        )

    def _has_length(self, genes: Any) -> bool:
        return is_list(genes) and len(genes) == len(self._bounds)

    def _fault_at(self, index: int, gene: Any) -> str | None:
        low, high = self._bounds[index]
        if _is_whole(gene) and low <= gene <= high:
            return None
        shown = gene.item() if isinstance(gene, np.generic) else gene
        return (
            f"the gene at index {index} ({SEGMENTS[self._segment_of(index)]}) is {shown!r:.40}, "
            f"and should be a whole number from {low} to {high}"
        )

    def _has_meaning(self, index: int, gene: Any) -> bool:
        """A cut at a portal, as DEAP's mutFlipBit makes, cuts nothing. Any flag above 0 is on."""
        segment, (_, high) = self._segment_of(index), self._bounds[index]
        if not _is_whole(gene) or gene < 0:
            return False
        return bool(gene <= high + 1) if segment == 0 else segment in (1, 2)

    def _segment_of(self, index: int) -> int:
        return sum(index >= segment.stop for segment in self._segments[:-1])


def plain_plan(tunnel: Tunnel, plan: Any) -> Plan:
    """Whether it can be built is for its score to say."""
    units, last_mode = tunnel.units, len(tunnel.modes) - 1
    if _is_plain(plan, units, last_mode):
        return plan  # type: ignore[no-any-return]
    if not is_list(plan) or not all(is_list(face) and len(face) == 3 for face in plan):
        raise InputError(
            f"{plan!r:.80} is no plan. Give (start boundary, stop boundary, mode) for each face."
        )
    for index, (start, stop, mode) in enumerate(plan):
        whole = _is_whole(start) and _is_whole(stop) and _is_whole(mode)
        if not (whole and 0 <= start <= units and 0 <= stop <= units and 0 <= mode <= last_mode):
            raise InputError(
                f"A plan's face at index {index} is ({start}, {stop}, {mode}). Its boundaries "
                f"should be whole numbers from 0 to {units}, and its mode from 0 to {last_mode}."
            )
    return tuple((int(start), int(stop), int(mode)) for start, stop, mode in plan)


def _is_plain(plan: Any, units: int, last_mode: int) -> bool:
    if type(plan) is not tuple:
        return False
    for face in plan:
        if type(face) is not tuple or len(face) != 3:
            return False
        start, stop, mode = face
        if not type(start) is type(stop) is type(mode) is int:
            return False
        if not (0 <= start <= units and 0 <= stop <= units and 0 <= mode <= last_mode):
            return False
    return True


def is_list(items: Any) -> bool:
    if isinstance(items, np.ndarray):
        return items.ndim > 0
    return isinstance(items, list | tuple | Sequence) and not isinstance(items, str | bytes)


def _is_whole(number: Any) -> bool:
    if isinstance(number, int | np.integer | np.bool_):
        return True
    return isinstance(number, Real) and float(number).is_integer()


def _refusal(fault: str | None) -> InputError:
    return InputError(f"An individual cannot be priced: {fault}. Keep each gene within its bounds.")
