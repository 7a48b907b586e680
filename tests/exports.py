"""One simulated population, and tables of it as genotyping tools and people write them."""

from functools import cache

import numpy as np
import openpyxl
import pytest

from ril_exact import Model, simulate

PARENTS = ["mum", "dad"]


@cache
def population(generation=5, lines=80, markers=25, missing=0.05):
    model = Model(generation, error_rate=0.002)
    cross = simulate(model, lines=lines, markers=markers, chromosomes=4, missing=missing, seed=3).cross
    cross = cross.replace(lines=[f"fern{i + 1:02}" for i in range(lines)])
    return cross.replace(markers=cross.markers.assign(bp=1e4 + np.round(2.5e5 * cross.markers["cm"])))


def by_allele(cross):
    """Calls with the parents first, and with A and B exchanged at half the markers, as on an array."""
    calls = np.vstack([np.full((1, len(cross.markers)), call) for call in (1, 3)] + [cross.calls])
    turned = np.random.default_rng(0).random(len(cross.markers)) < 0.5
    calls = np.where(turned, np.array([0, 3, 2, 1])[calls], calls)
    return cross.replace(calls=calls, lines=[*PARENTS, *cross.lines], phenotypes=None)


def spelled(cross, codes):
    """Markers x lines. `codes` are for missing, AA, AB and BB."""
    return np.array(codes.split())[cross.calls.T].tolist()


def in_bases(cross, joint="", missing="--"):
    rows = []
    for index, calls in enumerate(cross.calls.T):
        a, b = ("AG", "CT", "AC", "GT")[index % 4]
        rows.append(np.array([missing, a + joint + a, a + joint + b, b + joint + b])[calls].tolist())
    return rows


def marker_rows(cross, codes="- A H B", position="cm", heading="cM"):
    places = cross.markers[["chr", position]].itertuples()
    return [["marker", "chr", heading, *cross.lines]] + [
        [*place, *calls] for place, calls in zip(places, spelled(cross, codes), strict=True)
    ]


def save(path, rows, separator=","):
    if path.suffix == ".xlsx":
        return save_sheets(path, {"Sheet1": rows})
    path.write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return path


def save_sheets(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def assert_same(cross, expected, *columns):
    """The same calls under the same names, and the same in these columns of the map."""
    assert list(cross.lines) == list(expected.lines)
    assert list(cross.markers.index) == list(expected.markers.index)
    np.testing.assert_array_equal(cross.calls, expected.calls)
    for column in columns:
        assert cross.markers[column].tolist() == pytest.approx(expected.markers[column].tolist())
