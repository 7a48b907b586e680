"""The sites that only the parents' file has, as a stream that keeps pace with the lines' own records."""

import math
from collections.abc import Iterator

from ....origin import ParentGenotypes
from .origin import KEEP_ALLELES, check_unchanged
from .parent_calls import Site
from .parent_genotypes import ParentSites, habits_in


class ParentStream:
    """It starts again only if the two files have their chromosomes in different orders. It must be closed."""

    def __init__(self, file: ParentGenotypes) -> None:
        check_unchanged(file.path, file.stamp, KEEP_ALLELES)
        self._file, self._done, self._chromosome = file, set[str](), ""
        self._typed = {name: set(own) for name, own in file.places.groupby("chr")["bp"]}
        self._open()
        self.samples, self.habits = self._sites.samples, habits_in(file.path)

    def close(self) -> None:
        self._sites.close()

    def before(self, chromosome: str, bp: float = math.inf) -> Iterator[Site]:
        """Those not yet given. Any at `bp` are passed over, since the lines have a record there."""
        if chromosome in self._done or (written := self._file.chromosomes.get(chromosome)) is None:
            return
        if chromosome != self._chromosome:
            if written in self._passed:
                self.close()
                self._open()
            while self._next is not None and self._next.cells[0] != written:
                self._advance()
            self._chromosome = chromosome
        while (site := self._next) is not None and site.cells[0] == written and site.bp <= bp:
            self._advance()
            if site.bp < bp and not site.fault and site.bp not in self._typed[chromosome]:
                yield site
        if bp == math.inf:
            self._done.add(chromosome)

    def _open(self) -> None:
        self._sites, self._passed, self._chromosome = ParentSites(self._file.path), set[str](), ""
        self._records = iter(self._sites)
        self._next: Site | None = next(self._records, None)

    def _advance(self) -> None:
        assert self._next is not None
        self._passed.add(self._next.cells[0])
        self._next = next(self._records, None)
