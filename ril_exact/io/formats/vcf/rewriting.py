"""Records with new calls, for one family or several, and a note of the fields that those made false."""

from collections.abc import Iterator

import numpy as np

from ...._support.messages import listed, tell
from ....calls import MISSING, A
from .fields import foreign_info, layout_of, recounted, stale_info
from .samples import KEPT, NewFields, Rewritten, rewritten


class Rewriting:
    """`lines` has each sample's number among the lines, or -1. A line's sample that `is_blank` gets no call.

    Several threads may use it at once.
    """

    def __init__(
        self, lines: np.ndarray, is_haploid: np.ndarray, is_blank: np.ndarray, *, has_chances: bool
    ) -> None:
        self.lines, self._is_haploid, self._has_chances = lines, is_haploid, has_chances
        self._is_blank = is_blank
        self._stale: set[str] = set()

    def for_samples(self, calls: np.ndarray) -> np.ndarray:
        """From records x lines. The other samples keep their own."""
        calls = np.where(self.lines >= 0, calls[:, self.lines], np.uint8(KEPT)).astype(np.uint8, copy=False)
        calls[:, self._is_blank] = MISSING
        return calls

    def old_calls(self, records: list[list[str]], pairs: np.ndarray) -> np.ndarray:
        """Records x samples. A call with any other allele is KEPT."""
        kept = np.full((len(records), len(self.lines)), KEPT, np.uint8)
        old = self._cells([list(cells) for cells in records], pairs, kept, None, None)[0].old
        is_second = old == pairs[:, None, 1:]
        is_own = (is_second | (old == pairs[:, None, :1])).all(axis=2)
        return np.where(is_own, A + is_second.sum(axis=2), np.where(old[..., 1] < 0, MISSING, KEPT))

    def records(
        self,
        records: list[list[str]],
        infos: list[list[str]],
        pairs: np.ndarray,
        calls: np.ndarray,
        chances: np.ndarray,
        origins: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> Iterator[tuple[bytes, memoryview]]:
        """Each record's own cells and its samples'. `origins` says which records have PO, and gives it."""
        if not records:
            return
        new, stale = self._cells(records, pairs, calls, chances if self._has_chances else None, origins)
        for cells, own, samples, counts, is_changed, keys in zip(
            records, infos, new.cells, new.counts.tolist(), new.is_changed.tolist(), stale, strict=True
        ):
            info = foreign_info(cells[7])
            if is_changed or self._has_chances:
                false = stale_info(info)
                info = [item for item in info if item not in false]
                self._stale.update(keys, (f"INFO/{item.partition('=')[0]}" for item in false))
            cells[7] = ";".join([*recounted(info, counts[: 2 + cells[4].count(",")]), *own]) or "."
            yield "\t".join(cells).encode(), samples

    def tell(self) -> None:
        if self._stale:
            where = "left out" if self._has_chances else "left out where a call changed"
            tell(
                "fields-dropped",
                f"These fields describe the old calls, and are {where}: {listed(sorted(self._stale), 20)}. "
                "Any AC, AN and AF are counted again, and `bcftools +fill-tags` gives further statistics.",
            )

    def _cells(
        self,
        records: list[list[str]],
        pairs: np.ndarray,
        calls: np.ndarray,
        chances: np.ndarray | None,
        origins: tuple[np.ndarray, np.ndarray] | None,
    ) -> tuple[Rewritten, list[tuple[str, ...]]]:
        """Takes the samples' cells off the records, and gives those their new FORMAT."""
        has_origins, letters = origins or (np.zeros(len(records), bool), np.zeros((0, 0), np.uint8))
        layouts = [
            layout_of(cells[8], chances is not None, has)
            for cells, has in zip(records, has_origins.tolist(), strict=True)
        ]
        texts, width = [], 1 + max(len(layout.roles) for layout in layouts)
        for cells, layout in zip(records, layouts, strict=True):
            cells[8], text = layout.keys, cells.pop()
            texts.append(text if layout.has_gt else "./.:" + text.replace("\t", "\t./.:"))
        roles = bytearray(b"".join(layout.roles.ljust(width, b"\0") for layout in layouts))
        new = NewFields(
            np.where(self._is_blank, -1, self.lines),
            self._is_haploid,
            np.ascontiguousarray(calls, np.uint8),
            chances is not None,
            np.rint(1000 * (np.zeros((0, 0, 3)) if chances is None else chances)).astype(
                np.uint16, order="C"
            ),
            has_origins,
            np.ascontiguousarray(letters, np.uint8),
            np.column_stack([pairs, [2 + cells[4].count(",") for cells in records]]).astype(
                np.intp, order="C"
            ),
            np.frombuffer(roles, np.uint8).reshape(-1, width),
        )
        return rewritten(texts, new), [layout.stale for layout in layouts]
