"""One family, as merging, splitting and filtering leave its VCF, and as other callers write it."""

import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from vcf_files import COPIES, SAMPLES, SITES, by_marker, called, family_vcf, told

import ril_exact as rx
from ril_exact.io._options import ReadOptions
from ril_exact.io._text.headings import NamedColumns
from ril_exact.io.formats.readers import read_any

TRUTH = 1 + COPIES[2:]
HOMOZYGOUS = COPIES - (COPIES == 1)
P1_IS_REFERENCE = [(alleles[:2], 0, 1) for alleles, *_ in SITES]
GAPS = (np.arange(26)[:, None] + 3 * np.arange(8)) % 5 == 0
GAPS[:2] = False


@pytest.fixture
def family(tmp_path):
    return lambda *change, **options: family_vcf(tmp_path / "family.vcf", *change, **options)


@pytest.fixture
def after(bcftools, tmp_path):
    def run(path, *commands):
        for number, command in enumerate(commands):
            name, *options = command.split()
            output = tmp_path / f"{number}.{path.name}"
            subprocess.run(["bcftools", name, path, "-o", output, *options], check=True, capture_output=True)
            path = output
        return path

    return run


@pytest.fixture
def merged(bcftools, tmp_path):
    """From a file for each sample, which has only its variants."""

    def merge(path, *options):
        *header, columns = [row for row in path.read_text().splitlines() if row[0] == "#"]
        rows = [row.split("\t") for row in path.read_text().splitlines() if row[0] != "#"]
        for sample, name in enumerate(SAMPLES, 9):
            own = ["\t".join([*columns.split("\t")[:9], name])]
            for cells in rows:
                numbers, alleles = (
                    list(map(int, cells[sample][:3].split("/"))),
                    [cells[3], *cells[4].split(",")],
                )
                if kept := sorted({*numbers} - {0}):
                    cell = called([[0, *kept].index(number) for number in numbers], 1 + len(kept))
                    text = ":".join(",".join(map(str, np.atleast_1d(value))) for value in cell.values())
                    own.append(
                        "\t".join([*cells[:4], ",".join(alleles[at] for at in kept), *cells[5:9], text])
                    )
            (tmp_path / f"{name}.vcf").write_text("\n".join([*header, *own, ""]))
        files = [tmp_path / f"{name}.vcf" for name in SAMPLES]
        command = ["bcftools", "merge", "--no-index", *options, "-o", output := tmp_path / "merged.vcf"]
        subprocess.run([*command, *files], check=True, capture_output=True)
        return output

    return merge


def read(path, **options):
    return rx.read_cross(path, parents="P1,P2", **options)


def only(*keys):
    return lambda cell, *_: {key: cell[key] for key in keys}


def test_positions_past_32_bits(vcf, tmp_path, bcftools):
    places = [2**31 - 5, 2**31 + 5, 2**32 + 7, 9_000_000_000]
    cross = rx.read_cross(vcf(*(f"1 {bp} . A C . . . GT 0/0 1/1" for bp in places)))
    assert cross.markers["bp"].to_dict() == {f"1_{bp}": bp for bp in places}
    rx.write_cross(cross, path := tmp_path / "out.vcf.gz")
    bcftools("index", path)
    assert len(bcftools("view", "-H", "-r", f"1:{2**32}-", path).splitlines()) == 2
    assert rx.read_cross(path).markers["bp"].tolist() == places


@pytest.mark.parametrize("hard_calls", [False, True])
@pytest.mark.parametrize(
    "default",
    [
        {"GT": "0/0"},
        {"GT": "0/0", "AD": [0, 0], "DP": 0, "GQ": 0, "PL": [0, 0, 0]},
        {"GT": "0/0", "AD": [0, 0], "DP": 0, "GQ": 1, "PL": [0, 3, 29]},
        {"GT": "0/0", "DP": 0, "GQ": 1, "PL": [0, 3, 29]},
        {"GT": "0/0", "AD": [43, 0], "DP": 43, "GQ": 0, "PL": [0, 0, 83]},
        {"GT": "0/0", "AD": [4, 0], "DP": 4, "GQ": 0},
    ],
    ids=["merge -0", "GATK", "GLnexus", "no depth", "GQ 0", "reblocked"],
)
def test_a_default_of_0_0_is_missing(family, default, hard_calls):
    path = family(lambda cell, *at: default if GAPS[at] else cell, sites=P1_IS_REFERENCE)
    cross = read(path, hard_calls=hard_calls)
    assert_array_equal(cross.calls, TRUTH * ~GAPS[2:])
    assert f"{GAPS.sum()} calls" in told(cross, "calls-without-reads")
    assert hard_calls or ((cross.likelihoods[GAPS[2:]] == 1).all() and not cross.reads[GAPS[2:]].any())


def test_defaults_are_no_third_allele(family):
    cross = read(family(lambda cell, *at: {"GT": "0/0"} if GAPS[at] else cell))
    assert_array_equal(cross.calls, TRUTH * ~GAPS[2:])


def test_samples_from_an_array_keep_their_calls_beside_sequenced_ones(family):
    path = family(lambda cell, sample, _: {"GT": cell["GT"]} if sample < 9 else cell, sites=P1_IS_REFERENCE)
    assert_array_equal(read(path).calls, TRUTH)


def test_the_depth_of_a_reference_block_is_reads_of_ref(vcf):
    cross = rx.read_cross(vcf("GT:DP:PL:AD 0/0:1:.:. 0/0:5:.:. 1/1:4:146,12,0:0,4 0/0:3:.:3,."))
    assert cross.reads[:, 0].tolist() == [[1, 0], [5, 0], [0, 4], [3, 0]]
    assert_allclose(cross.likelihoods[0, 0], [1, 0.5 / 0.995, 0.005 / 0.995], rtol=1e-6)


@pytest.mark.parametrize("sites", [SITES, P1_IS_REFERENCE], ids=["neither is REF", "P1 is REF"])
@pytest.mark.parametrize("options", ["", "-0", "-m none", "-0 -m none", "-L 2"])
def test_a_merge_of_variants_alone(family, merged, sites, options):
    path = merged(family(sites=sites), *options.split())
    for cross in (read(path), read(path, hard_calls=True)):
        assert_array_equal(cross.calls, TRUTH)
        assert "stand for the reference" in told(cross, "reference-not-called")
    assert_array_equal(read(path).likelihoods.argmax(axis=2), COPIES[2:])


def test_gaps_stay_missing_on_request(family, merged):
    cross = rx.read_cross(merged(family(sites=P1_IS_REFERENCE)), masked_as_missing=True)
    assert_array_equal(cross.calls, (1 + COPIES) * (COPIES > 0))


def test_a_gap_says_less_in_a_line_with_few_reads(vcf):
    cells = [["1/1:0,1", "1/1:0,2", "./.:."][site % 3] for site in range(18)]
    cross = rx.read_cross(vcf(*(f"GT:AD {cell} {cell.replace('0,', '0,3')}" for cell in cells)))
    # A Poisson mean of 0.874 gives 1.5 reads to the cells that have any.
    assert_allclose(cross.likelihoods[:, 2], [np.exp([0, -0.437, -0.874]), [1, 0, 0]], atol=0.005)


@pytest.mark.parametrize("design", ["bc", "f2"])
def test_only_inherited_gaps_are_the_reference_where_heterozygotes_abound(family, design):
    copies = rx.simulate(rx.Model(design=design), lines=26, markers=40, length_cm=80, seed=1).cross.calls - 1
    copies = 2 - copies if design == "bc" else copies
    gaps = np.random.default_rng(1).random(copies.shape) < 0.3 if design == "bc" else copies == 0
    path = family(
        lambda cell, *at: {"GT": "./." if gaps[at] else cell["GT"]}, copies=copies, sites=[("AC", 0, 1)] * 40
    )
    assert_array_equal(rx.read_cross(path).calls, (1 + copies) * (~gaps | (design == "f2")))


@pytest.mark.parametrize("keys", ["GT", "GT PL", "GT AD DP GQ PL", "AD", "PL"])
@pytest.mark.parametrize(
    "commands",
    ["norm -m- -Ob", "norm -m-;norm -m+", "norm --atomize", "norm -a --atom-overlaps ."],
)
def test_a_split_site_reads_as_the_whole_one(family, after, keys, commands):
    whole = read(path := family(only(*keys.split())))
    cross = read(after(path, *commands.split(";")))
    assert_array_equal(cross.calls, TRUTH)
    assert cross.markers.equals(whole.markers)
    assert bool(told(cross, "records-joined")) != commands.endswith("+")
    assert {*cross.origin.letters.loc["m4"]} == {"C", "G"}
    if keys != "GT":
        assert_allclose(cross.likelihoods, whole.likelihoods, rtol=1e-5)
        assert_array_equal(cross.reads, whole.reads)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (". A C . . . GT 1/1 ./. 1/. 1/1", ". A G . . . GT ./. 1/1 ./1 ./.", ["ABHA"]),
        (". A C . . . GT 1 0 . 1", ". A G . . . GT 0 1 . 0", ["AB-A"]),
        (". A C . . . GT 1/1 0/0 1/0 1/1", ". AT A . . . GT 0/0 1/1 0/1 0/0", ["ABHA"]),
        (". A C . . . GT 1/1 0/0 1/0 1/1", ". A * . . . GT 0/0 1/1 0/1 0/0", ["ABHA"]),
        (". A <*> . . END=900 GT 0/0 ./. ./. 0/0", ". A G . . . GT ./. 1/1 0/1 ./.", ["ABHA"]),
        (". A C . . . GT 0/0 1/1 ./. ./.", ". A C . . . GT ./. 1/1 0/1 0/0", ["ABHA"]),
        (". A C . . . GT 0/0 1/1 0/1 0/0", ". A AT . . . GT 0/0 1/1 0/1 0/0", ["ABHA"] * 2),
        ("a A C . . . GT 0/0 1/1 0/1 0/0", "b A C . . . GT 0/0 1/1 0/1 0/0", ["ABHA"] * 2),
        (". A C . . . GT 0/0 1/1 0/1 0/0", ". A C . . . GT 1/1 0/0 0/1 0/0", ["ABHA", "BAHA"]),
        (". A C . . . GT 0/0 1/1 0/1 0/0", ". A G . low . GT 1/1 0/0 0/0 1/1", ["ABHA"]),
    ],
    ids=[
        "dots",
        "haploid",
        "indel",
        "*",
        "block",
        "halves",
        "one haplotype",
        "assays",
        "conflict",
        "filtered",
    ],
)
def test_two_records_at_one_position(vcf, first, second, expected):
    assert by_marker(rx.read_cross(vcf(f"1 5 {first}", f"1 5 {second}"))) == expected


@pytest.mark.parametrize("is_sorted", [False, True])
def test_overlapping_files_count_their_reads_once(family, after, bcftools, is_sorted):
    whole, path = read(family()), after(family(), "norm -m-")
    for name, region in (("a.vcf", "1:1-5000000"), ("b.vcf", "1:3000000-")):
        bcftools("view", "-t", region, "-o", path.with_name(name), path)
    after(path.with_name("a.vcf"), f"concat {path.with_name('b.vcf')}", *["sort"] * is_sorted)
    cross = read(path.with_name(f"{int(is_sorted)}.{'0.' * is_sorted}a.vcf"))
    assert cross.markers.equals(whole.markers)
    assert_array_equal(cross.reads, whole.reads)
    assert "8 records" in told(cross, "records-joined")


def test_repeated_ids_get_names_that_are_free(vcf):
    cross = rx.read_cross(
        vcf(*(f"1 {bp} {name} A C . . . GT 0/0 1/1" for bp, name in enumerate(["a", "a", "a.2"], 1)))
    )
    assert cross.markers.index.tolist() == ["a", "a.3", "a.2"]


@pytest.mark.parametrize("setting", [".", "0"])
def test_a_filter_leaves_the_reads(family, after, setting):
    whole = read(path := family(lambda cell, sample, _: cell | {"DP": 8 - 7 * (sample > 5)}))
    cross = read(after(path, f"filter -S {setting} -e FMT/DP<2"))
    sites = [0, 1, 2, 4, 5, 6, 7]
    assert_array_equal(
        cross.subset(markers=whole.markers.index[sites]).likelihoods, whole.likelihoods[:, sites]
    )
    calls = cross.subset(markers=whole.markers.index[sites]).calls
    assert ((calls == TRUTH[:, sites]) | (calls == 0)).all()
    assert not told(cross, "vcf-field-faulty")


@pytest.mark.parametrize("keys", ["GT", "GT AD PL"])
def test_a_call_that_failed_its_filter_is_missing(family, keys):
    def change(cell, *at):
        return only(*keys.split())(cell) | {"FT": "lowGQ;DP" if GAPS[at] else "PASS" if at[0] % 2 else "."}

    cross = read(family(change))
    assert_array_equal(cross.calls, TRUTH * ~GAPS[2:])
    assert f"{GAPS.sum()} calls" in told(cross, "calls-filtered")
    assert keys == "GT" or (cross.likelihoods[GAPS[2:]] == 1).all()


def haploid(cell, *_):
    pure = [cell["PL"][allele * (allele + 3) // 2] for allele in range(len(cell["AD"]))]
    return {"GT": cell["GT"][0], "PL": pure}


@pytest.mark.parametrize("diploids", [0, 2])
def test_haploid_likelihoods(family, diploids):
    def change(cell, sample, _):
        return only("GT", "PL")(cell) if sample < diploids else haploid(cell)

    likelihoods = read(family(change, copies=HOMOZYGOUS)).likelihoods
    assert_allclose(likelihoods, 10 ** (-18.4 * (HOMOZYGOUS[2:, :, None] != [0, 1, 2])), rtol=1e-5)


def test_polyploid_likelihoods_are_not_taken_for_a_diploids(vcf):
    with pytest.raises(rx.InputError, match="of diploids"):
        rx.read_cross(vcf("PL 0,3,6,9,90 90,9,6,3,0"))


def local(cell, *_):
    numbers = list(map(int, cell["GT"].split("/")))
    own = [0, *sorted({*numbers} - {0}, reverse=True)]
    fields = called([own.index(number) for number in numbers], len(own))
    return {"GT": cell["GT"], "LAA": own[1:] or ".", "LAD": fields["AD"], "LPL": fields["PL"]}, fields["GT"]


DIALECTS = {
    "LAA": lambda cell, *_: local(cell)[0],
    "LGT": lambda cell, *_: {"LGT": local(cell)[1], **only("LAA", "LAD")(local(cell)[0])},
    "FreeBayes": lambda cell, *_: {"GT": cell["GT"], "RO": cell["AD"][0], "AO": cell["AD"][1:]},
    "VarScan": lambda cell, *_: {"GT": cell["GT"], "RD": cell["AD"][0], "AD": cell["AD"][1:]},
    "strands": lambda cell, *_: {
        "GT": cell["GT"],
        "ADF": np.array(cell["AD"]) // 4,
        "ADR": np.array(cell["AD"]) * 3 // 4,
    },
    "DP4": lambda cell, *_: {"GT": cell["GT"], "DP4": np.outer(cell["AD"], [1, 3]).ravel() // 4},
    "DV": lambda cell, *_: {"GT": cell["GT"], "DP": 8, "DV": cell["AD"][1]},
    "Platypus": lambda cell, *_: {"GT": cell["GT"], "NR": 8, "NV": cell["AD"][1]},
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_other_fields_for_reads(family, dialect):
    cross = read(
        family(DIALECTS[dialect], sites=P1_IS_REFERENCE if dialect in ("DP4", "DV", "Platypus") else SITES)
    )
    assert_array_equal(cross.calls, TRUTH)
    assert_array_equal(cross.reads, 4 * np.stack([2 - COPIES[2:], COPIES[2:]], axis=2))
    assert_array_equal(cross.likelihoods.argmax(axis=2), COPIES[2:])


def test_local_likelihoods_are_the_global_ones(family):
    def change(cell, *_):
        own = local(cell)[0] if len(cell["AD"]) > 2 else {"GT": cell["GT"], "LAA": 1, "LPL": cell["PL"]}
        return only("GT", "LAA", "LPL")(own)

    assert_allclose(read(family(change)).likelihoods, read(family()).likelihoods, rtol=1e-5)


def test_dosages_alone(vcf):
    cross = rx.read_cross(vcf("DS 0 0.1 1.05 1.9 2 0.5 ."))
    assert (by_marker(cross), "calls from DS" in told(cross, "alleles-read")) == (["AAHBB--"], True)


@pytest.mark.parametrize("keys", ["GT AD DP PL", "GT PL", "GT AD", "PL"], ids=str)
def test_a_file_that_is_not_genotyped(family, keys):
    sites = [([*alleles, "<NON_REF>"], a, b) for alleles, a, b in SITES]
    cross = read(path := family(lambda cell, *_: only(*keys.split())(cell | {"GT": "./."}), sites=sites))
    assert_array_equal(cross.calls, TRUTH)
    assert rx.summarise(cross)["missing"] == 0
    assert (bool(told(cross, "not-genotyped")), told(cross, "masked-calls-used")) == ("GT" in keys, "")
    for option in ("hard_calls", "masked_as_missing")[: 1 + ("GT" in keys)]:
        with pytest.raises(rx.InputError, match=option):
            read(path, **{option: True})


def test_a_repeated_sample_name_opens(vcf):
    cross = read_any(vcf("GT 0/0 1/1 0/1", samples="L M L"), ReadOptions(), None, NamedColumns(None))[0]
    assert (cross.lines.tolist(), by_marker(cross)) == (["L", "M", "L (repeat 2)"], ["ABH"])


def test_the_letters_of_the_alleles(family, tmp_path):
    letters = (cross := read(family())).origin.letters
    assert (letters["first"].astype(str) + letters["second"].astype(str)).to_dict() == {
        f"m{site}": alleles[-2:] for site, (alleles, *_) in enumerate(SITES, 1)
    }
    assert (letters.dtypes == "category").all()
    rx.write_cross(cross, tmp_path / "own.vcf")
    assert rx.read_cross(tmp_path / "own.vcf").origin.letters is None
