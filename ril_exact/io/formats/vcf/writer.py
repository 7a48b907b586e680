"""VCF with GT, and GP or GL where there are probabilities or soft calls. Parent A's allele is REF."""

import re
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from urllib.parse import quote

import numpy as np
from zlib_ng import zlib_ng

from ...._support.messages import tell
from ...._support.parallel import pipelined
from ....cross import Cross, chromosome_columns, is_soft, soft_calls_of
from ....errors import InputError
from ..._tables.physical import written_base_pairs

# Marks a file whose names are percent-encoded and whose half calls are dominant ones.
OWN_HEADER, OWN_VERSION = "##ril-exactFormat=", 1
RANKS_HEADER = "##ril-exactPositions=ranks"
SITE_COLUMNS = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")

_GT = np.array(["./.", "0/0", "0/1", "1/1", "0/.", "./1"], object)
_BLOCK, _BLOCKS_AT_ONCE = 0xFF00, 16
_SMALL_TABLE = 100_000


def rows(cross: Cross, probabilities: Any, more_headers: list[str]) -> Iterator[bytes]:
    markers = cross.markers
    bp = written_base_pairs(cross)
    has_bp = bool((bp >= 0).all())
    at = places_in(probabilities, cross)
    if cross.phenotypes.shape[1]:
        tell("phenotypes-not-written", "VCF has no place for phenotypes, so they are not written.")
    if not has_bp and (bp >= 0).any():
        tell("written-without-map", "Some markers have no physical position, so POS counts the markers.")
    chromosomes = {name: quote(name, safe="") for name in cross.chromosomes}
    keys = ["GT"] + ["GP"] * (probabilities is not None) + ["GL"] * is_soft(cross)
    # Without a length, bcftools makes an index too shallow for the longest chromosomes.
    ends = {chromosomes[name]: bp[columns].max() for name, columns in chromosome_columns(cross).items()}
    contigs = [f"{name},length={end:.0f}" if has_bp and end >= 2**31 else name for name, end in ends.items()]
    header = [
        "##fileformat=VCFv4.3",
        f"{OWN_HEADER}{OWN_VERSION}",
        "##ril-exactAlleles=REF stands for parent A and ALT for parent B; the bases are placeholders",
        *([] if has_bp else [RANKS_HEADER]),
        *more_headers,
        *(f"##contig=<ID={contig}>" for contig in contigs),
        '##INFO=<ID=CM,Number=1,Type=String,Description="Meiotic cM, as text to keep every digit">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        '##FORMAT=<ID=GP,Number=G,Type=Float,Description="Posterior probabilities of the genotypes">',
        '##FORMAT=<ID=GL,Number=G,Type=Float,Description="Log10 likelihoods of the genotypes">',
        "\t".join([*SITE_COLUMNS, *map(_encoded, cross.lines)]),
    ]
    yield "".join(f"{line}\n" for line in header).encode()
    soft = soft.straight() if (soft := soft_calls_of(cross)) else None
    spelled = None if soft is None else _speller(soft.likelihoods)
    names, cm = markers.index.tolist(), markers["cm"].tolist()
    is_blank = cross.lines.isin(cross.origin.blank_lines)
    for name, columns in chromosome_columns(cross).items():
        # An index needs rising POS; CM gives the map's order back.
        for rank, column in enumerate(
            columns[np.argsort(bp[columns], kind="stable")] if has_bp else columns, 1
        ):
            fields = [_GT[cross.calls[:, column]].tolist()]
            if at is not None and at[column] < 0:
                fields.append(["."] * len(cross.lines))
            elif at is not None:
                fields.append(np.where(is_blank, ".", _triples(probabilities.values[:, at[column]])))
            if soft is not None and spelled is not None:
                fields.append(spelled(soft.codes[:, column]))
            info = "." if np.isnan(cm[column]) else f"CM={cm[column]!r}"
            site = [
                chromosomes[name],
                f"{bp[column] if has_bp else rank:.0f}",
                _encoded(names[column]),
                "A",
                "C",
                ".",
                ".",
                info,
                ":".join(keys),
            ]
            yield ("\t".join([*site, *map(":".join, zip(*fields, strict=True))]) + "\n").encode()


def in_blocks(rows: Iterable[bytes], jobs: int | None) -> Iterator[bytes]:
    """BGZF: gzip in blocks that state their size, which bcftools needs for an index. The last is empty."""
    yield from pipelined(_blocks, _gathered(rows), jobs)
    yield _block(memoryview(b""))


def _gathered(rows: Iterable[bytes]) -> Iterator[bytes]:
    pending, size = [], 0
    for row in rows:
        pending.append(row)
        if (size := size + len(row)) >= _BLOCKS_AT_ONCE * _BLOCK:
            yield b"".join(pending)
            pending, size = [], 0
    yield b"".join(pending)


def _blocks(data: bytes) -> bytes:
    return b"".join(_block(memoryview(data)[start : start + _BLOCK]) for start in range(0, len(data), _BLOCK))


def _block(data: memoryview) -> bytes:
    packed = zlib_ng.compress(data, 4, wbits=-15)
    header = struct.pack("<4BI2BH2BHH", 31, 139, 8, 4, 0, 0, 255, 6, 66, 67, 2, len(packed) + 25)
    return header + packed + struct.pack("<II", zlib_ng.crc32(data), len(data))


def places_in(probabilities: Any, cross: Cross) -> np.ndarray | None:
    """Each marker's place among the probabilities. One without a position has none, and gets -1."""
    if probabilities is None:
        return None
    at = (
        probabilities.positions.index.get_indexer(cross.markers.index)
        if hasattr(probabilities, "positions")
        else None
    )
    is_other = at is None or (at < 0).all() or cross.markers["cm"][at < 0].notna().any()
    if is_other or not probabilities.lines.equals(cross.lines):
        raise InputError(
            "probabilities must come from genotype_probabilities, for this cross's lines and markers."
        )
    return at


def _speller(likelihoods: np.ndarray) -> Callable[[np.ndarray], Any]:
    """Gives the GL of some rows of that table. A small one is spelled out only once."""

    def spelled(rows: Any) -> Any:
        return _triples(np.log10(np.maximum(likelihoods[rows], 1e-30)))

    if len(likelihoods) > _SMALL_TABLE:
        return spelled
    texts = np.array(spelled(slice(None)), object)
    return lambda rows: texts[rows].tolist()


def _triples(values: np.ndarray) -> Any:
    return [f"{aa:.5g},{ab:.5g},{bb:.5g}" for aa, ab, bb in values.tolist()]


def _encoded(name: str) -> str:
    return "%2E" if name == "." else re.sub(r"[\s;%\x00-\x1f]", lambda found: quote(found[0]), name)
