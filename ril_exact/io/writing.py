"""`write_cross`: a file in the format that its name asks for."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from .._support.messages import tell
from .._support.parallel import counter
from ..cross import Cross
from ..errors import InputError
from ._destination import Destination, destination, owner_of
from ._record.beside import RECORD_HEADER, has_room_beside, record_bytes, write_beside
from ._text.atomic import atomic_write, check_writable, together
from ._text.outputs import gzipped, separator_for
from ._text.paths import FilePath, checksum
from .formats import qtl2_writer, rqtl_csv_writer
from .formats.exports import dosage, hapmap, icimapping, joinmap, plink, vcf as new_vcf
from .formats.exports.genotypes import Genotypes
from .formats.exports.losses import tell_record_lost
from .formats.vcf import family_rewriter, rewriter as vcf_rewriter, writer as vcf_writer
from .formats.vcf.origin import KEEP_ALLELES, checked_origin

if TYPE_CHECKING:
    from ..probabilities import Probabilities

_WITH_ALLELES = {"vcf": "VCF", "plink": "PLINK", "hapmap": "HapMap", "dosage": "A dosage matrix"}
_BY_PARENT = {
    "vcf": "REF and ALT are written as placeholders for parents A and B",
    "plink": "The alleles A and B stand for the parents",
    "hapmap": "The alleles A and C are placeholders for parents A and B",
    "dosage": "The dosages count the alleles of parent B",
}


def format_for(path: FilePath) -> str:
    """Raises InputError if the name promises one that is not written."""
    return destination(path).format


def paths_for(path: FilePath) -> list[Path]:
    """All the files that a cross of this name is written to, bar its record. The named one is first."""
    return destination(path).paths


def takes_probabilities(kind: str, *, keep_alleles: bool) -> bool:
    """With real alleles, they also decide the calls at the sites that an imputation distrusted."""
    return kind in ("vcf", "dosage") or (keep_alleles and kind in _WITH_ALLELES)


def check_keepable(cross: Cross, kind: str) -> None:
    """Raise InputError now, before any long work, if the cross could not be written with `keep_alleles`."""
    if kind not in _WITH_ALLELES:
        raise InputError(
            f"{KEEP_ALLELES} writes VCF, PLINK, HapMap or dosages. End the name in .vcf, .bed, .ped, "
            ".hmp.txt, .raw or .dosage.csv."
        )
    if kind == "vcf" and cross.origin.vcf is not None:
        checked_origin(cross)
    elif cross.origin.letters is None or not _has_real_alleles(cross):
        raise InputError(
            f"{KEEP_ALLELES} needs a cross that was read from a VCF or another file with real alleles. "
            "Leave it out, or give that file."
        )


def write_cross(
    cross: Cross,
    path: FilePath,
    *,
    format: str | None = None,
    probabilities: "Probabilities | None" = None,
    keep_alleles: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> None:
    """Write a cross for R/qtl, R/qtl2 or another program, in the format that the name's ending asks for.

    Files that belong together appear together, and a failure leaves any earlier ones. What R/qtl's formats
    and VCF have no room for, such as the trust and the model, goes in NAME.ril-exact beside the file, or
    inside the bundle. `read_cross` finds it there. Ids, phenotypes and positions that came from a file and
    are unchanged keep their spelling.

    Parameters
    ----------
    format
        In place of the name's: "csv" (.csv, .tsv), "qtl2" (.zip), "vcf" (.vcf), "plink" (.bed, .ped),
        "hapmap" (.hmp.txt), "dosage" (.dosage.csv, .dosage.tsv, .raw), "mapchart" (.mct), "joinmap" (.loc)
        or "icimapping" (.bip). A further .gz compresses tables, VCF and HapMap.
    probabilities
        From `genotype_probabilities`, or an imputation's `posterior`. They become a VCF's GP, or expected
        dosages.
    keep_alleles
        Write the input's alleles, and not parents of origin, as VCF, PLINK, HapMap or dosages. A cross that
        was read from one VCF gives that VCF once more, with any `parent_genotypes` projected.
    """
    if not isinstance(cross, Cross):
        raise InputError(f"write_cross takes a Cross and then a path, not {type(cross).__name__} first.")
    place = destination(path, format)
    kind, target = place.format, place.paths[0]
    if probabilities is not None and not takes_probabilities(kind, keep_alleles=keep_alleles):
        raise InputError(
            "Only VCF and dosages hold probabilities. End the name in .vcf or .dosage.csv, or use their "
            "to_frame()."
        )
    if keep_alleles:
        check_keepable(cross, kind)
    elif kind in _BY_PARENT and _has_real_alleles(cross):
        tell("alleles-not-written", f"{_BY_PARENT[kind]}; {KEEP_ALLELES} keeps the input's.")
    check_writable(path)
    if kind == "qtl2":
        with atomic_write(path, "wb") as stream:
            return qtl2_writer.write(cross, stream)
    _check_companions(cross, place)
    record = None
    if kind == "csv" or (kind == "vcf" and (cross.origin.vcf is not None or not keep_alleles)):
        record = _record(cross, kind, target, keep_alleles)
        files = [_own_rows(cross, place, probabilities, keep_alleles, record is not None, jobs)]
    else:
        files = _exported(cross, place, probabilities, keep_alleles)
    with together(), counter(progress, "Writing", "MB") as tick:
        for name, rows in zip(place.paths, files, strict=False):
            with atomic_write(name, "wb") as stream:
                _write_rows(_counted(rows, tick), stream, place, jobs)
        write_beside(target, record)


def _has_real_alleles(cross: Cross) -> bool:
    origin = cross.origin
    return origin.letters is not None if origin.vcf is None else origin.vcf.has_real_alleles


def _check_companions(cross: Cross, place: Destination) -> None:
    """The caller named only the first file, so the others must not cost an input."""
    inputs = {name: own for step in cross.provenance for name, own in step.inputs.items()}
    target, *companions = place.paths
    for path in companions:
        check_writable(path)
        is_named_alike = path.name in inputs and target.name not in inputs and path.is_file()
        if is_named_alike and checksum(path) == inputs[path.name]:
            raise InputError(
                f"Writing {target} would replace {path}, which the cross was read from. Choose another name."
            )
    owner = owner_of(companions[0], (".loc",)) if place.promise.ending == ".ped" and companions else None
    if owner is not None and not Path(f"{owner}.map").exists():
        tell("other-files", f"{companions[0]} is now PLINK's map, and no longer that of {owner}.")


def _record(cross: Cross, kind: str, target: Path, keep_alleles: bool) -> bytes | None:
    if keep_alleles and cross.origin.alleles:
        return None
    record = record_bytes(cross, kind, keep_alleles=keep_alleles)
    if record is not None and not has_room_beside(target):
        tell(
            "record-not-written",
            f"There is no room for a file beside {target}, so only the calls and the map are saved. Write to "
            "an ordinary file to keep what is known of them.",
        )
        return None
    return record


def _own_rows(
    cross: Cross,
    place: Destination,
    probabilities: Any,
    keep_alleles: bool,
    has_record: bool,
    jobs: int | None,
) -> Iterator[bytes]:
    """In the formats that have a record."""
    if place.format == "csv":
        return rqtl_csv_writer.rows(cross, has_record, separator_for(place.promise))
    headers = [RECORD_HEADER] * (has_record and cross.trust is not None)
    if not keep_alleles:
        return vcf_writer.rows(cross, probabilities, headers)
    if (alleles := cross.origin.alleles) is not None:
        return family_rewriter.rows(cross, alleles, jobs)
    return vcf_rewriter.rows(cross, probabilities, headers, jobs)


def _exported(
    cross: Cross, place: Destination, probabilities: Any, keep_alleles: bool
) -> list[Iterator[bytes]]:
    """The rows of each file."""
    kind, ending = place.format, place.promise.ending
    if kind == "mapchart":
        return [joinmap.mapchart_rows(cross)]
    if kind == "icimapping":
        return [icimapping.rows(cross)]
    if kind == "joinmap":
        return joinmap.files(cross, has_room=len(place.paths) > 1)
    genotypes = Genotypes(cross, probabilities, keep_alleles=keep_alleles)
    tell_record_lost(cross, "A new VCF" if kind == "vcf" else _WITH_ALLELES[kind])
    if kind == "plink":
        return plink.text_files(genotypes) if ending == ".ped" else plink.binary_files(genotypes)
    if kind == "dosage" and ending != ".raw":
        return [dosage.table_rows(genotypes, separator_for(place.promise))]
    return [{"dosage": dosage.raw_rows, "hapmap": hapmap.rows, "vcf": new_vcf.rows}[kind](genotypes)]


def _write_rows(rows: Iterable[bytes], stream: IO[bytes], place: Destination, jobs: int | None) -> None:
    if not place.promise.packing:
        stream.writelines(rows)
    elif place.format == "vcf" or place.promise.packing == ".bgz":
        stream.writelines(vcf_writer.in_blocks(rows, jobs))
    else:
        with gzipped(stream) as packed:
            packed.writelines(rows)


def _counted(rows: Iterable[bytes], tick: Callable[[int], object]) -> Iterator[bytes]:
    size = 0
    for row in rows:
        megabytes, size = divmod(size + len(row), 1_000_000)
        tick(megabytes)
        yield row
