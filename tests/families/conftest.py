import numpy as np
import pytest
from nam_panel import nam_panel, write_panel

import ril_exact as rx


@pytest.fixture(scope="session")
def panel():
    return nam_panel(families=6, lines=24, sites=300, chromosomes=2, schemes=("F6", "DH"), dense=3)


@pytest.fixture(scope="session")
def folder(panel, tmp_path_factory):
    """The pedigree puts L1 in the third family."""
    pedigree = panel.pedigree.copy()
    pedigree.loc["L1", "parent_b"] = "P3"
    write_panel(path := tmp_path_factory.mktemp("panel"), panel._replace(pedigree=pedigree))
    return path


@pytest.fixture(scope="session")
def population(folder):
    return rx.read_population(folder / "nam.vcf", folder / "pedigree.csv")


@pytest.fixture(scope="session")
def imputed(population):
    return rx.impute(population, posterior=True)


@pytest.fixture
def refit(tmp_path):
    """Imputes a panel, and gives the result with whether each of its calls is wrong."""

    def run(panel, pedigree=None):
        write_panel(tmp_path, panel)
        population = rx.read_population(
            tmp_path / "nam.vcf", panel.pedigree if pedigree is None else pedigree
        )
        result = rx.impute(population, posterior=True)
        dosages = rx.allele_dosages(result).reindex(columns=panel.markers.index[panel.typed])
        return result, np.rint(dosages.to_numpy()) != panel.alleles[:, panel.typed]

    return run
