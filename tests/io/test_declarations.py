"""What a file declares is used, or a finding says that it was not."""

import subprocess

import numpy as np
import pytest
from exports import PARENTS, assert_same, in_bases, population, save, save_sheets, spelled
from reader_checks import ARRAY, CROSS, PLACES, as_read, bases_of, told

from ril_exact import InputError, read_cross

NUMBERED = CROSS.replace(lines=range(1, 25))
UNUSED = "declaration-unused"


@pytest.fixture
def read(tmp_path):
    def run(text, name="in.txt", **options):
        (tmp_path / name).write_text(text)
        return read_cross(tmp_path / name, **options)

    return run


LOCI = "popt = {}\nnloc = 3\nnind = 4\nm1 {{0}} aab-\nm2 (a,b) {{1}} bb\n a-\nm3\n{{1}}\nbbab\n"


def test_joinmap_phases(read):
    assert read(LOCI.format("DH")).calls.T.tolist() == [[1, 1, 3, 0], [1, 1, 3, 0], [1, 1, 3, 1]]
    cross = read(LOCI.format("RI6"))
    assert cross.calls[0].tolist() == [1, 3, 3] and "2 markers the phase {1}" in told(cross, UNUSED)


def test_a_recurrent_parent_that_the_calls_contradict(read):
    text = "popt = BC{}1F2\nnloc = 1\nnind = 4\nm1 aaab\n"
    assert not told(read(text.format("a")), UNUSED)
    assert "--recurrent B" in told(read(text.format("b")), UNUSED)


GENO = "@type:{}\n@mat:B\n@pat:S\nChr\tLocus\tcM\tx\ty\tz\n1\tm\t0\tB\tH\tS\n"


@pytest.mark.parametrize(
    ("text", "design", "generation"),
    [
        (GENO.format("intercross"), "f2", None),
        (GENO.format("riset"), "ril", None),
        (GENO.format("4-way"), None, None),
        ("data type f3 self\n3 1 0\n*m AHB\n", "ril", 3),
        ("population_type ARIL\nlocus_name\tx\ty\tz\nm\tA\tX\tB\n", None, None),
    ],
)
def test_designs(read, text, design, generation):
    cross = read(text)
    assert (cross.design, cross.generation, cross.calls.T.tolist()) == (design, generation, [[1, 2, 3]])
    assert ("--design" in told(cross, UNUSED)) == (design is None)


def bip(settings=(1, 4, 2, 2, 1, 4, 24, 2), codes="-1 2 1 0", positions=CROSS.markers["cm"], joint=" "):
    rows = ["!*** General Information ***", *(f" {value}\t!remark" for value in settings)]
    rows += [f"Ch{name} 4" for name in CROSS.chromosomes]
    rows += [f"{place.Index} {place.chr} {at}" for place, at in zip(PLACES, positions, strict=True)]
    for place, calls in zip(PLACES, spelled(CROSS, codes), strict=True):
        rows += [f"{place.Index} {joint.join(calls[:12])}", joint.join(calls[12:])]
    rows += ["height -100.00 * " + " ".join(map(str, range(10))), " ".join(map(str, range(10, 22)))]
    return "\n".join([*rows, "mass" + " 1.5" * 24, ""])


@pytest.mark.parametrize(("codes", "joint"), [("-1 2 1 0", " "), ("XX AA AB BB", "\t"), ("X A H B", "")])
def test_icimapping_as_text(read, codes, joint):
    cross = read(bip(codes=codes, joint=joint), "in.bip")
    assert_same(cross, NUMBERED, "cm")
    assert cross.chromosomes == ["Ch1", "Ch2", "Ch3", "Ch4"] and not told(cross, UNUSED)
    np.testing.assert_array_equal(cross.phenotypes["height"], [np.nan, np.nan, *range(22)])


def test_icimapping_settings(read):
    intervals = CROSS.markers.groupby("chr")["cm"].diff().fillna(0) / 100
    cross = read(bip((8, 1, 1, 2, 4, 24, 2), positions=intervals), "in.met")
    assert_same(cross, NUMBERED, "cm")
    assert cross.generation == 3 and "--map-function kosambi" in told(cross, UNUSED)
    for settings, message in {
        (2, 4, 2, 2, 1, 4, 24, 2): "simulation",
        (1, 4, 2, 2, 1, 4, 23, 2): "does not have 23 calls",
        (1, 4, 2, 2, 1, 5, 24, 2): "declares 5 chromosomes",
    }.items():
        with pytest.raises(InputError, match=message):
            read(bip(settings))
    with pytest.raises(InputError, match="trait mass"):
        read(bip()[:-9])


@pytest.mark.parametrize("name", ["in.xlsx", "in.snp"])
def test_icimapping_parents(tmp_path, name):
    bases = in_bases(ARRAY, missing="NN")
    bases[1][0] = "NN"  # the other parent still tells
    sheets = {
        "GeneralInfo": [[4], [1], [2], [16], [24]],
        "Parents": [[place.Index, *own[:2]] for place, own in zip(PLACES, bases, strict=True)],
        "Genotype": [[place.Index, *own[2:]] for place, own in zip(PLACES, bases, strict=True)],
        "Anchor": [[place.Index, int(place.chr)] for place in PLACES],
    }
    rows = [row for sheet in sheets.values() for row in sheet]
    path = save_sheets(tmp_path / name, sheets) if name == "in.xlsx" else save(tmp_path / name, rows, " ")
    assert_same(read_cross(path), NUMBERED, "chr")
    assert bases_of(as_read(path)) == [own[2:] for own in in_bases(ARRAY)]


@pytest.mark.parametrize(
    ("gmap", "pmap", "bp", "is_told"),
    [
        ("marker,chr,cM,pos\na,1,0,1.5\nb,1,5,4.5", None, None, True),
        ("snp,lg,v2,cM\na,1,0,1.5\nb,1,5,4.5", None, None, True),
        ("x,y,z,Mb\na,1,0,1.5\nb,1,5,4.5", None, [1.5e6, 4.5e6], False),
        ("marker,chr,pos\na,1,0\nb,1,5", "marker,chr,v4,pos\na,1,2,7\nb,1,3,8", [2e6, 3e6], True),
        ("marker,chr,Mb,cM\na,1,2,0\nb,1,3,5", None, [2e6, 3e6], False),
    ],
)
def test_qtl2_takes_a_map_by_place(read, tmp_path, gmap, pmap, bp, is_told):
    for name, text in {"g.csv": "id,a,b\nx,A,B", "m.csv": gmap, "p.csv": pmap or ""}.items():
        (tmp_path / name).write_text(text + "\n")
    cross = read("crosstype: riself\ngeno: g.csv\ngmap: m.csv\n" + "pmap: p.csv\n" * bool(pmap), "x.yaml")
    assert (cross.markers["cm"].tolist(), cross.markers.to_dict("list").get("bp")) == ([0, 5], bp)
    assert bool(told(cross, UNUSED)) == is_told


@pytest.mark.parametrize(
    ("pattern", "chromosome"),
    [("S1_{}", "1"), ("S2A_{}", "2A"), ("chr3:{}", "chr3"), ("Gm01_{}_A_G", "Gm01"), ("7_{}", "7")],
)
def test_positions_in_names(read, pattern, chromosome):
    names = ",".join(map(pattern.format, (3000234, 1000234, 2000234)))
    cross = read(f"line,{names},umc1\nx,A,H,B,A\ny,B,B,A,A\n")
    assert cross.markers["chr"].tolist() == [chromosome] * 3 + ["un"]
    assert cross.markers["bp"].tolist()[:3] == [1000234, 2000234, 3000234]
    assert cross.calls[0].tolist() == [2, 3, 1, 1] and told(cross, "positions-from-names")


@pytest.mark.parametrize("pattern", ["11_2051{}", "2_0123456{}", "AX-9438112{}", "BS0001_5{}", "S1_1{}"])
def test_numbered_markers_are_no_positions(read, pattern):
    cross = read(f"line,{','.join(map(pattern.format, range(4)))}\nx,A,H,B,A\n")
    assert cross.chromosomes == ["un"] and "bp" not in cross.markers


def test_names_do_not_undo_a_files_own_order(read):
    text = "id,S1_{},S1_2000000,S1_3000000\n,I,I,I\nx,A,H,B\n"
    assert read(text.format(1000000)).markers.iloc[0].dropna().to_dict() == {"chr": "I", "bp": 1e6}
    assert "bp" not in read(text.format(4000000)).markers


def test_linkage_shows_which_way_a_matrix_lies(read):
    calls = population(lines=40, markers=40).genotypes.add_prefix("probe")
    for table in (calls, calls.T):
        cross = read(table.to_csv(index_label="ID"))
        assert cross.genotypes.equals(calls) and "linked" in told(cross, "layout-assumed")
    shuffled = calls.sample(frac=1, axis=1, random_state=0)
    assert read(shuffled.to_csv(index_label="ID")).genotypes.equals(shuffled)
    for text in (calls.T.to_csv(index_label="Sample"), shuffled.T.to_csv(index_label="ID")):
        with pytest.raises(InputError, match="--markers-in"):
            read(text)


def test_replicates_in_a_row_do_not_turn_a_matrix():
    calls = (
        population(lines=40, markers=40).genotypes.add_prefix("probe").sample(frac=1, axis=1, random_state=0)
    )
    thrice = calls.iloc[np.arange(120) // 3].set_axis([f"tube{i}" for i in range(120)])
    assert as_read(thrice).calls.shape == (120, 160)


@pytest.mark.parametrize("names", [("L2b", "L10b"), ("fir", "yew")])
@pytest.mark.parametrize("first", ["AAAAABBB", "AAAAAAAB", "AAAAAAAA"])
def test_recombinant_lines_are_not_offered_as_parents(read, names, first):
    rows = [(f"L{i}", own) for i, own in enumerate(["AAAAAAAA", "BBBBBBBB"] * 10 + ["AABBBBBB"], 11)]
    rows += zip(names, (first, first.translate({65: "B", 66: "A"})), strict=True)
    cross = read("line,m1,m2,m3,m4,m5,m6,m7,m8\n" + "".join(f"{n},{','.join(own)}\n" for n, own in rows))
    assert bool(told(cross, "parents-found")) == (names[0] == "fir" and "B" not in first)


@pytest.mark.parametrize("separator", ["\t", ";"])
def test_genomestudio_scores_with_decimal_commas(tmp_path, separator):
    calls = spelled(ARRAY, "--|NaN AA|0,8219 AB|1E-02 BB|0,88")
    rows = [["[Header]"], ["Num SNPs", 17], ["[Data]"], ["", *ARRAY.lines]]
    rows += [[place.Index, *own] for place, own in zip(PLACES, calls, strict=True)]
    cross = read_cross(save(tmp_path / "in.txt", rows, separator), parents=PARENTS)
    assert_same(cross, CROSS)
    assert "declares 17 markers but has 16" in told(cross, UNUSED)


def test_hapmap_without_its_idle_columns_loses_no_line(tmp_path):
    rows = [["rs#", "alleles", "chrom", "pos", "strand", *ARRAY.lines]]
    rows += [[p.Index, "N", p.chr, p.cm, "+", *own] for p, own in zip(PLACES, in_bases(ARRAY), strict=True)]
    assert_same(read_cross(save(tmp_path / "in.txt", rows, "\t"), parents=PARENTS), CROSS, "cm")


def test_dart_with_two_genomes(read):
    text = "AlleleID,Chrom_a,ChromPosTag_a,ChromPosSnp_a,Chrom_b,ChromPosSnp_b,RepAvg,x,y,z\n"
    text += "7|F|0-9:C>T-9:C>T,1,20000,20009,5,70009,1,0,1,2\n"
    cross = read(text)
    assert cross.markers.iloc[0].dropna().tolist() == ["1", 20009] and "Chrom_b" in told(cross, UNUSED)
    assert bases_of(cross) == [["CC", "TT", "CT"]]
    chosen = read(text, columns={"chr": "Chrom_b", "bp": "ChromPosSnp_b"})
    assert chosen.markers.iloc[0].dropna().tolist() == ["5", 70009] and not told(chosen, UNUSED)


def test_what_r_saves(tmp_path, rscript):
    CROSS.genotypes.to_csv(tmp_path / "x.csv")
    script = """frame <- read.csv("x.csv", row.names = 1, check.names = FALSE, na.strings = "-")
    geno <- as.matrix(frame); counts <- array(match(geno, c("A", "H", "B")) - 1L, dim(geno), dimnames(geno))
    saveRDS(geno, "matrix.rds"); saveRDS(counts, "counts.rds"); save(frame, file = "frame.RData")
    saveRDS(data.frame(id = rownames(geno), frame, row.names = NULL, check.names = FALSE), "id.rds")
    saveRDS(as.data.frame(geno, stringsAsFactors = TRUE), "factors.rds")
    map <- data.frame(marker = colnames(geno), chr = rep(1:4, each = 4), cM = 1:16)
    turned <- t(geno); save(turned, map, file = "work.RData")
    pheno <- data.frame(id = factor(c("x", "y", "z", "x")), height = 1:4)
    pheno$pc <- cbind(a = 5:8, b = 9:12); pheno$scaled <- scale(c(1, 1, 3, 3), scale = FALSE)
    one <- list(data = cbind(m = c(1, 2, 2, 1)), map = c(m = 0))
    x <- structure(list(geno = list(`1` = structure(one, class = "A")), pheno = pheno),
      class = c("bcsft", "cross"), scheme = c(1, 0))
    saveRDS(x, "bc.rds"); saveRDS(structure(x, scheme = c(0, 4)), "f4.rds")"""
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True, capture_output=True)
    for name in ("matrix.rds", "frame.RData", "id.rds", "factors.rds"):
        assert_same(read_cross(tmp_path / name), CROSS)
    assert_same(read_cross(tmp_path / "counts.rds", genotypes="0,1,2"), CROSS)
    assert_same(read_cross(tmp_path / "work.RData", map=tmp_path / "work.RData#map"), CROSS, "chr")
    cross = as_read(tmp_path / "bc.rds")
    assert (cross.design, list(cross.lines)) == ("bc", ["x", "y", "z", "x (repeat 2)"])
    assert cross.phenotypes.iloc[3].to_dict() == {"height": 4, "pc.a": 8, "pc.b": 12, "scaled": 1}
    assert as_read(tmp_path / "f4.rds").generation == 4
