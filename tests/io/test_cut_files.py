"""A file that was cut short is never read as a shorter one in silence."""

import bz2
import errno
import gzip
import lzma
import os
import struct
import tempfile
import zipfile
import zlib
from pathlib import Path

import pytest
from cyvcf2 import VCF, Writer
from vcf_files import COLUMNS, HEADER

from ril_exact import InputError, read_cross, write_cross
from ril_exact.io.formats.vcf import reader as vcf

TABLE = "id,m1,m2,m3\n,1,1,1\n,0,5,10\n" + "".join(f"L{i},{'AB'[i % 2]},{'AB'[i % 2]},A\n" for i in range(30))


def sites(keys="GT:AD", usual="0/1:12,13", last=None, count=12):
    rows = [f"1 {i + 1}0 . A {'CG'[i % 2]} . . . {keys} {usual} {usual} {usual}" for i in range(count)]
    rows[-1] = f"{rows[-1].removesuffix(usual)}{usual if last is None else last}"
    return HEADER + "\n".join([f"{COLUMNS} P Q L", *rows]).replace(" ", "\t")


def block(data):
    """As the SAM specification gives it."""
    body = zlib.compress(data, wbits=-15)
    start = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
    return start + body + struct.pack("<II", zlib.crc32(data), len(data))


def blocks(text, size=None):
    data = text.encode() if isinstance(text, str) else text
    parts = [data[at : at + size] for at in range(0, len(data), size)] if size else data.splitlines(True)
    return [*map(block, parts), block(b"")]


@pytest.fixture
def read(tmp_path):
    def read(data, name="calls.vcf", **options):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_cross(tmp_path / name, **{"jobs": 1, **options})

    return read


@pytest.mark.parametrize("size", [None, 70], ids=["at rows", "inside rows"])
@pytest.mark.parametrize(
    ("name", "text"), [("a.vcf.gz", sites() + "\n"), ("a.csv.gz", TABLE)], ids=["vcf", "csv"]
)
def test_bgzip_cut_between_blocks(read, name, text, size):
    parts = blocks(text, size)
    assert read(b"".join(parts), name).genotypes.equals(read(text, name[:-3]).genotypes)
    for count in range(1, len(parts)):
        rows = gzip.decompress(kept := b"".join(parts[:count])).count(b"\n")
        with pytest.raises(InputError, match=rf"{name} is incomplete: it stops after row {rows},.*again"):
            read(kept, name)


@pytest.mark.parametrize("jobs", [1, 2])
def test_bgzip_cut_in_a_pipe_after_several_pieces(monkeypatch, jobs):
    monkeypatch.setattr(vcf, "_PIECE", 1)
    reader, writer = os.pipe()
    os.write(writer, b"".join(blocks(sites(count=300) + "\n")[:250]))
    os.close(writer)
    with os.fdopen(reader), pytest.raises(InputError, match="after row 250"):
        read_cross(f"/dev/fd/{reader}", jobs=jobs)


def test_joined_and_padded_files_are_judged_by_their_last_block(read):
    *first, last, end = blocks(sites() + "\n")
    for whole in (
        [*first, end, last, end],
        [*first, gzip.compress(gzip.decompress(last))],
        [*first, last, end, bytes(70_000)],
    ):
        assert len(read(b"".join(whole)).markers) == 12
    for cut in ([*first, end, last], [gzip.compress(gzip.decompress(b"".join(first))), last]):
        for padding in (0, 70_000):
            with pytest.raises(InputError, match="incomplete"):
                read(b"".join(cut) + bytes(padding))


@pytest.mark.parametrize("name", ["a.vcf.gz", "blocks.vcf.gz", "a.bcf", "a.zip"])
def test_a_packed_file_cut_anywhere(read, tmp_path, name):
    text, path = sites("GT", "0/1") + "\n", tmp_path / name
    if name == "a.bcf":
        (tmp_path / "a.vcf").write_text(text)
        writer = Writer(str(path), reader := VCF(str(tmp_path / "a.vcf")), "wb")
        for record in reader:
            writer.write_record(record)
        writer.close()
        path.write_bytes(b"".join(blocks(gzip.decompress(path.read_bytes()), 400)))
    elif name == "a.zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.vcf", text)
    else:
        path.write_bytes(gzip.compress(text.encode()) if name == "a.vcf.gz" else b"".join(blocks(text, 400)))
    whole = path.read_bytes()
    assert len(read(whole, name).markers) == 12
    for size in range(4, len(whole)):
        with pytest.raises(InputError, match=rf"{name} is .*(row|record|end).*download"):
            read(whole[:size], name)


@pytest.mark.parametrize("packing", [gzip, bz2, lzma])
def test_a_file_of_r_that_was_cut_is_not_blamed_on_its_objects(read, packing):
    packed = packing.compress(b"X\n\0\0\0\3" + bytes(range(256)) * 4000)
    for size in (20, len(packed) // 2, len(packed) - 3):
        with pytest.raises(InputError, match=r"a.rds is (a )?damaged.*download"):
            read(packed[:size], "a.rds")


@pytest.mark.parametrize(
    ("keys", "usual", "last"),
    [
        *[("GT:AD", "0/1:12,13", "0/1:12,13"[:size]) for size in range(8)],
        ("GT", "0/1", "0"),
        ("GT", "0|1", "0|"),
        ("GT:PL", "0/1:90,0,90", "0/1:90,0"),
        ("GT:GL", "0/1:-9,0,-9", "0/1:-9,0,-"),
    ],
)
def test_a_vcf_cut_in_its_last_cell(read, keys, usual, last):
    with pytest.raises(InputError, match=r"calls.vcf, row 18: .*cut short.*again"):
        read(sites(keys, usual, last))


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        (sites("GT", "0/1"), False),
        (sites("GT", "0/1", "./."), False),
        (sites(last="0/0:12,0"), False),
        (sites(last="0/1:12,1") + "\r", False),
        (sites(last="0/1:12,1"), True),
        (sites(last="./."), True),
        (sites(last="0/1", count=2), True),
        (sites(last="0/1").replace(":12,13", "", 1), True),
        (sites("GT", "1"), True),
    ],
    ids=lambda value: value[-9:] if isinstance(value, str) else None,
)
def test_a_vcf_that_may_only_lack_its_line_end_opens(read, notes, tmp_path, text, is_doubted):
    expected, cross = read(text + "\n").genotypes, read(text)
    assert cross.genotypes.equals(expected)
    write_cross(cross, tmp_path / "out.vcf", keep_alleles=True, jobs=1)
    assert len(notes("may have been cut short")) == is_doubted


@pytest.mark.parametrize("lost", [3, 41])
def test_a_vcf_cut_while_it_is_read_again(tmp_path, lost):
    (path := tmp_path / "calls.vcf").write_text(sites(count=10_000) + "\n")
    next(rows := vcf.text_rows(path, None))
    os.truncate(path, path.stat().st_size - lost)
    with pytest.raises(InputError, match="changed while"):
        for row in rows:
            assert row.startswith("#") or row.endswith("12,13")


def test_a_full_temporary_folder_is_named(read, tmp_path, monkeypatch):
    def open_if_room(path, mode="r", *arguments, _open=Path.open, **options):
        if folder in path.parents:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return _open(path, mode, *arguments, **options)

    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(Path, "open", open_if_room)
    with pytest.raises(InputError, match=r"temporary folder .*scratch.*No space.*TMPDIR"):
        read(sites() + "\n")
    assert not list(folder.iterdir())
