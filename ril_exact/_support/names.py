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
)
WRITTEN_FORMATS = ("csv", "qtl2", "vcf")
MARKER_AXES = ("rows", "columns")
POSITION_UNITS = ("cm", "bp", "mb")
