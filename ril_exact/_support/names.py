"""Choices that both the library and the command's help list. It imports nothing, so help stays quick."""

FORMATS = (
    "csv",
    "csvr",
    "matrix",
    "qtl2",
    "mapmaker",
    "joinmap",
    "mstmap",
    "genenetwork",
    "hapmap",
    "vcf",
    "probabilities",
    "icimapping",
    "genomestudio",
    "kasp",
    "dart",
    "long",
    "plink",
    "rdata",
)
WRITTEN_FORMATS = ("csv", "qtl2", "vcf", "plink", "hapmap", "dosage", "mapchart", "joinmap", "icimapping")
DESIGNS = ("ril", "f2", "dh", "bc")
ACCURACIES = ("standard", "high")
MAP_FUNCTIONS = ("haldane", "kosambi", "c-f", "morgan")
MARKER_AXES = ("rows", "columns")
COLUMN_ROLES = ("marker", "line", "chr", "cm", "bp", "mb", "call")
POSITION_UNITS = ("cm", "bp", "mb")
CHOICES = ("keep_lines", "drop_lines", "keep_markers", "drop_markers", "keep_chr", "drop_chr")
