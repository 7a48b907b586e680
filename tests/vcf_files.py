"""What the tests of VCF share."""

from ril_exact.calls import LETTERS

COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"
HEADER = """\
##fileformat=VCFv4.2
##contig=<ID=1>
##INFO=<ID=CM,Number=1,Type=Float,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=PL,Number=G,Type=Integer,Description="">
"""


def by_marker(cross):
    return ["".join(LETTERS[call] for call in column) for column in cross.calls.T]
