"""Parse the pieces of a VCF with htslib, in any process, and join them."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ...._support.memory import is_out_of_memory
from ...._support.parallel import counter
from ....cross import Cross
from ....errors import InputError
from ..._options import ReadOptions
from .assembly import cross_of
from .joining import runs
from .sites import Found, Sites

_CELLS_A_PIECE = 1 << 22


class Piece(NamedTuple):
    """`header` is as htslib has completed it, and None if it refused what follows these sites."""

    found: Found
    header: str | None


def pieces_of(
    source: object, options: ReadOptions, path: Path, chromosomes: Iterable[str] = ()
) -> Iterator[Piece]:
    try:
        from cyvcf2 import VCF
        from cyvcf2.cyvcf2 import set_htslib_log_level
    except ImportError as error:
        if is_out_of_memory(error):
            raise MemoryError from error
        raise InputError(
            f"Reading {source} needs cyvcf2, which has no Windows build. Use WSL, or convert the file."
            if sys.platform == "win32"
            else f"Reading {source} needs cyvcf2, which did not load ({error}). Install it again with pip."
        ) from None
    set_htslib_log_level(0)
    sites = Sites(source, options)
    try:
        with closing(VCF(str(path), strict_gt=True)) as reader:
            # On an undeclared chromosome, cyvcf2 hands over a record that failed to parse, and crashes.
            declared = set(re.findall(r"^##contig=<ID=([^,>]*)", reader.raw_header, re.MULTILINE))
            for name in sorted(set(chromosomes) - declared):
                reader.add_to_header(f"##contig=<ID={name}>")
            header, samples = reader.raw_header, reader.samples
            size = 1 + _CELLS_A_PIECE // max(len(samples), 1)
            places = runs(reader)
            while True:
                sites.begin(header, samples)
                for run in islice(places, size):
                    sites.add(run)
                sites.flush()
                is_last = sites.found.records < size
                yield Piece(sites.found, reader.raw_header if is_last else header)
                if is_last:
                    return
                sites = Sites(source, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # cyvcf2 raises plain Exceptions
        if is_out_of_memory(error):
            raise MemoryError from error
        yield Piece(sites.found, None)


def parsed_copy(source: str, options: ReadOptions, copy: tuple[Path, set[str]]) -> tuple[Path, list[Piece]]:
    """From a temporary file and its chromosomes."""
    return copy[0], list(pieces_of(source, options, *copy))


def joined(source: object, options: ReadOptions, pieces: Iterable[Piece]) -> Cross:
    sites, rows = Sites(source, options), dict[str, None]()
    with counter(options.progress, "Reading", "sites") as tick:
        for part, header in pieces:
            if header is None:
                names = part.names or sites.found.names
                place = f"the record after {names[-1]}" if names else "the header or the first record"
                raise InputError(
                    f"{source}: {place} is not valid VCF. `bcftools view` will say what is wrong with it."
                )
            *declared, columns = header.removesuffix("\n").split("\n")
            if not rows:
                sites.begin(header, columns.split("\t")[9:])
            rows |= dict.fromkeys(declared)
            sites.extend(part)
            tick(part.records)
    return cross_of(sites, "\n".join([*rows, columns, ""]))
