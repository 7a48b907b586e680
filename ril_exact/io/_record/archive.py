"""A record as bytes: a zip archive of one JSON document and some NumPy arrays. No code is in it."""

import base64
import io
import json
import math
import zipfile
import zlib
from dataclasses import asdict
from typing import IO, Any

import numpy as np
import pandas as pd

from ..._observation.line_faults import LINE_FAULTS
from ..._observation.signals import SHARES
from ...calls import LETTERS
from ...cross import BP_CHR
from ...errors import InputError
from ...findings import Finding
from ...learned import Learned, is_faulty
from ...marks import Marks, marking_of
from ...model import Model, model_fields, needs_scheme_notation, scheme_of
from ...provenance import Step
from ...soft_calls import SoftCalls
from ...trust import Trust
from .._text.limits import check_archive
from .contents import Record
from .reads import Reads

_FORMAT, _VERSIONS, _DOCUMENT = "ril-exact record", (1, 2), "record.json"
_SITES = {"chr": str, "cm": float, "trusted": bool, "reason": str, "swapped": bool}
_SITES |= {"error_rate": float, "balance": float, "lod": float, "links_to": str}
_LINES = {"trusted": bool, "reason": str, "typed": float, "mixture": float, "noise": float, "lod": float}
_LINES |= {"same_as": str}
_MARKERS = {"bp": float, BP_CHR: str, "is_foreign": bool}
_BY_SITE = {"error_rates": float, "places": float, "fitted": float, "is_unplaced": bool}
# By what they are, so that the file does not depend on their numbers.
_FAULTS = [[float(fault.noise), fault.mixture, fault.outcross] for fault in LINE_FAULTS]


def to_bytes(record: Record) -> bytes:
    """The same bytes for the same record."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        writer = _Writer(archive)
        document = {
            "format": _FORMAT,
            "version": _version_for(record),
            "provenance": [asdict(step) for step in record.provenance],
            "model": record.model and model_fields(record.model),
            "design": record.design,
            **(
                {"generation": model_fields(Model(record.generation))["generation"]}
                if record.generation
                else {}
            ),
            "parents": record.parents,
            "findings": [finding.to_dict() for finding in record.findings],
            "lines": record.lines.tolist(),
            "markers": writer.table("markers", record.markers, _MARKERS),
            "calls": record.calls is not None and writer.array("calls", record.calls),
            "reads": record.reads and writer.reads(record.reads),
            "trust": record.trust and writer.trust(record.trust),
        }
        text = json.dumps(document).encode()
        with writer.member(_DOCUMENT, len(text)) as member:
            member.write(text)
    return stream.getvalue()


def _version_for(record: Record) -> int:
    """The lowest that holds it, which earlier releases may read too."""
    models = Model(design=record.design), record.model, record.trust and record.trust.model
    has_scheme = any(needs_scheme_notation(model) for model in models if model)
    return 2 if has_scheme or record.generation or len(record.parents or ()) == 1 else 1


def from_stream(stream: IO[bytes], source: object, remedy: str) -> Record:
    """`remedy` says how to go on without it."""
    try:
        with zipfile.ZipFile(stream) as archive:
            check_archive(source, (entry := archive.getinfo(_DOCUMENT)).file_size, entry.compress_size)
            document = json.loads(archive.read(_DOCUMENT))
            if document["format"] != _FORMAT:
                raise ValueError
            if (version := document["version"]) in _VERSIONS:
                return _Reader(archive).record(document)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        RuntimeError,
    ):
        raise InputError(f"{source} is damaged, or is no record of ril-exact. {remedy}") from None
    raise InputError(
        f"{source} has format version {version!r}, and this release reads 1 and 2. Upgrade ril-exact."
    )


def to_text(record: Record) -> str:
    """For an R object: any reader of R's files can read a string."""
    return base64.b64encode(to_bytes(record)).decode()


def from_text(text: Any, source: object) -> Record:
    try:
        data = base64.b64decode(text)
    except (ValueError, TypeError):
        data = b""
    return from_stream(io.BytesIO(data), source, "In R, set $known to NULL to go on without it.")


class _Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def member(self, name: str, size: int) -> IO[bytes]:
        """A member that is opened by name has no date."""
        return self._archive.open(name, "w", force_zip64=size > 1e9)

    def array(self, name: str, values: np.ndarray) -> bool:
        with self.member(f"{name}.npy", values.nbytes) as stream:
            np.lib.format.write_array(stream, values, (1, 0), allow_pickle=False)
        return True

    def table(self, name: str, table: pd.DataFrame, kinds: dict[str, type]) -> dict[str, list[str]]:
        """Gives its names and its text."""
        for column, kind in kinds.items():
            if kind is not str:
                self.array(f"{name}/{column}", table[column].to_numpy(kind))
        texts = {column: table[column].tolist() for column, kind in kinds.items() if kind is str}
        return {"name": table.index.tolist(), **texts}

    def reads(self, reads: Reads) -> dict[str, Any]:
        soft = reads.soft.compact()
        self.array("reads/codes", soft.codes)
        self.array("reads/likelihoods", soft.likelihoods)
        has_counts = soft.reads is not None and self.array("reads/counts", soft.reads)
        return {"error_rate": reads.error_rate, "counts": has_counts}

    def trust(self, trust: Trust) -> dict[str, Any]:
        for name in ("weights", "shows", "faults", *_BY_SITE):
            self.array(f"trust/{name}", getattr(trust, name))
        marks = trust.marks
        assert marks is not None
        with self.member("trust/marks.npy", math.prod(marks.shape)) as stream:
            np.lib.format.write_array_header_1_0(
                stream, {"descr": "|u1", "fortran_order": False, "shape": marks.shape}
            )
            stream.writelines(block.tobytes() for block in marks.blocks())
        return {
            "sites": self.table("trust/sites", trust.learned.sites, _SITES),
            "lines": self.table("trust/lines", trust.learned.lines, _LINES),
            "error_rate": trust.learned.error_rate,
            "model": model_fields(trust.model),
            "design": None if scheme_of(trust.model).is_selfed else trust.model.design,
            "is_imputed": trust.is_imputed,
            "stray_heterozygotes": trust.stray_heterozygotes,
            "smoothing": trust.smoothing,
            "shares": SHARES.tolist(),
            "faults": _FAULTS,
        }


class _Reader:
    """Raises ValueError, or the like, for whatever does not fit together."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def record(self, document: dict[str, Any]) -> Record:
        lines = _names(document["lines"], "line")
        markers = self._table("markers", document["markers"], _MARKERS)
        calls = reads = None
        if document["calls"]:
            calls = self._array("calls", (len(lines), len(markers)), "u", len(LETTERS))
        if (described := document["reads"]) and calls is not None:
            likelihoods = self._array("reads/likelihoods", (None, 3), "f", 1.001)
            soft = SoftCalls(
                self._array("reads/codes", calls.shape, "u", len(likelihoods)),
                likelihoods.astype(np.float32),
                self._array("reads/counts", (len(likelihoods), 2), "u") if described["counts"] else None,
            )
            reads = Reads(lines, markers.index, calls, soft, float(described["error_rate"]))
        return Record(
            lines=lines,
            markers=markers,
            calls=calls,
            reads=reads,
            trust=document["trust"] and self._trust(document["trust"]),
            model=document["model"] and Model(**document["model"]),
            design=Model(design=document["design"]).design,
            generation=Model(document.get("generation")).generation,
            parents=document["parents"] and tuple(map(str, document["parents"])),
            provenance=tuple(map(_step, document["provenance"])),
            findings=tuple(
                Finding(**finding | {name: tuple(finding[name]) for name in ("lines", "markers")})
                for finding in document["findings"]
            ),
        )

    def _trust(self, described: dict[str, Any]) -> Trust:
        sites = self._table("trust/sites", described["sites"], _SITES)
        texts = {
            "same_as": [""] * len(described["lines"]["name"]),
            **described["lines"],
        }  # from release 0.9.0
        lines = self._table("trust/lines", texts, _LINES, "line")
        if described["shares"] != SHARES.tolist():
            raise ValueError
        strength, power = map(float, described["smoothing"])
        numbers = np.array([_FAULTS.index(fault) for fault in described["faults"]])
        by_site: dict[str, Any] = {
            name: self._array(f"trust/{name}", (len(sites),), np.dtype(kind).kind)
            for name, kind in _BY_SITE.items()
        }
        marks = self._array("trust/marks", (len(lines), len(sites)), "u").astype(np.uint8, copy=False)
        return Trust(
            learned=Learned(sites, lines, float(described["error_rate"])),
            weights=self._array("trust/weights", (len(sites), 3, len(SHARES)), "f", 1.001),
            shows=self._array("trust/shows", (is_faulty(sites).sum(), 3, len(SHARES)), "f", 1.001),
            faults=numbers[self._array("trust/faults", (len(lines),), "i", len(numbers))],
            marks=Marks.of(marking_of(marks, None), np.arange(len(lines)), np.arange(len(sites))),
            model=Model(**described["model"]),
            is_imputed=bool(described["is_imputed"]),
            stray_heterozygotes=float(described["stray_heterozygotes"]),
            smoothing=(strength, power),
            **by_site,
        )

    def _table(
        self, name: str, texts: dict[str, list[str]], kinds: dict[str, type], noun: str = "marker"
    ) -> pd.DataFrame:
        index = _names(texts["name"], noun)
        columns = {
            column: pd.Index(texts[column], dtype=index.dtype).array
            if kind is str
            else self._array(f"{name}/{column}", (len(index),), np.dtype(kind).kind)
            for column, kind in kinds.items()
        }
        return pd.DataFrame(columns, index)

    def _array(self, name: str, shape: tuple[Any, ...], kind: str, above: float | None = None) -> np.ndarray:
        """None in `shape` is any length. With `above`, the values are from 0 and below that."""
        with self._archive.open(f"{name}.npy") as member:
            np.lib.format.read_magic(member)
            own, is_by_column, dtype = np.lib.format.read_array_header_1_0(member)
            if dtype.kind != kind or any(n not in (None, m) for n, m in zip(shape, own, strict=True)):
                raise ValueError
            size = dtype.itemsize * int(np.prod(own))
            values = np.frombuffer(member.read(size + 1), dtype).reshape(
                own, order="F" if is_by_column else "C"
            )
        if above is not None and values.size and not (values.min() >= 0 and values.max() < above):
            raise ValueError
        return values.astype(dtype.newbyteorder("="))


def _step(saved: dict[str, Any]) -> Step:
    return Step(
        str(saved["call"]),
        str(saved["version"]),
        dict(saved["options"]),
        saved["seed"],
        dict(saved["inputs"]),
    )


def _names(given: list[str], noun: str) -> pd.Index:
    names = pd.Index([*map(str, given), ""], name=noun)[:-1]  # of text even if there are none
    if names.has_duplicates:
        raise ValueError
    return names
