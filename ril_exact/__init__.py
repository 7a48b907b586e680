"""Exact multi-locus likelihoods for recombinant inbred lines made by selfing."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.5.0"

# Names are imported on first use, so that the command starts without any numerical library.
_MODULES = {
    "comparison.comparing": ["compare_models"],
    "comparison.fitting": ["ModelFit", "fit_model"],
    "comparison.hmm": ["HmmExport", "grid_hmm", "markov_hmm"],
    "comparison.result": ["Comparison"],
    "cross": ["Cross"],
    "errors": ["InputError", "NumericalError", "RilExactError"],
    "findings": ["Finding"],
    "imputation": ["Draws", "Imputation", "draw_genotypes", "impute"],
    "io": ["read_cross", "write_cross"],
    "io.model_json": ["read_model", "write_model"],
    "learned": ["Learned"],
    "likelihood": ["loglik", "numerical_error"],
    "mapping.building": ["Build", "build_map"],
    "mapping.diagnostics": ["drop_one_marker", "marker_support", "try_positions"],
    "mapping.distances": ["MapEstimate", "estimate_map"],
    "mapping.ordering": ["order_markers"],
    "mapping.orders": ["compare_orders"],
    "mapping.placing": ["Placement", "place_markers"],
    "mapping.rippling": ["ripple"],
    "model": ["Model"],
    "plots.comparison": [
        "plot_calibration",
        "plot_coincidence",
        "plot_interference_profile",
        "plot_likelihood_gain",
    ],
    "plots.genotypes": ["plot_genotypes"],
    "plots.maps": ["plot_map", "plot_physical_map", "plot_recombination"],
    "plots.population": ["plot_crossovers", "plot_distortion"],
    "probabilities": ["Probabilities", "error_lods", "genotype_probabilities"],
    "provenance": ["Step"],
    "recombination.bins": ["BinMap", "bin_map"],
    "recombination.crossovers": ["Crossovers", "find_crossovers"],
    "recombination.distortion": ["segregation_distortion"],
    "report": ["write_map_report", "write_report"],
    "summary": ["summarise"],
    "simulation": ["Simulation", "simulate"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted([*_HOMES, "sd"])


def __getattr__(name: str) -> Any:
    if name == "sd":
        return import_module(".sd", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if TYPE_CHECKING:
    from . import sd as sd
    from .comparison.comparing import compare_models as compare_models
    from .comparison.fitting import ModelFit as ModelFit
    from .comparison.fitting import fit_model as fit_model
    from .comparison.hmm import HmmExport as HmmExport
    from .comparison.hmm import grid_hmm as grid_hmm
    from .comparison.hmm import markov_hmm as markov_hmm
    from .comparison.result import Comparison as Comparison
    from .cross import Cross as Cross
    from .errors import InputError as InputError
    from .errors import NumericalError as NumericalError
    from .errors import RilExactError as RilExactError
    from .findings import Finding as Finding
    from .imputation import Draws as Draws
    from .imputation import Imputation as Imputation
    from .imputation import draw_genotypes as draw_genotypes
    from .imputation import impute as impute
    from .io import read_cross as read_cross
    from .io import write_cross as write_cross
    from .io.model_json import read_model as read_model
    from .io.model_json import write_model as write_model
    from .learned import Learned as Learned
    from .likelihood import loglik as loglik
    from .likelihood import numerical_error as numerical_error
    from .mapping.building import Build as Build
    from .mapping.building import build_map as build_map
    from .mapping.diagnostics import drop_one_marker as drop_one_marker
    from .mapping.diagnostics import marker_support as marker_support
    from .mapping.diagnostics import try_positions as try_positions
    from .mapping.distances import MapEstimate as MapEstimate
    from .mapping.distances import estimate_map as estimate_map
    from .mapping.ordering import order_markers as order_markers
    from .mapping.orders import compare_orders as compare_orders
    from .mapping.placing import Placement as Placement
    from .mapping.placing import place_markers as place_markers
    from .mapping.rippling import ripple as ripple
    from .model import Model as Model
    from .plots.comparison import plot_calibration as plot_calibration
    from .plots.comparison import plot_coincidence as plot_coincidence
    from .plots.comparison import plot_interference_profile as plot_interference_profile
    from .plots.comparison import plot_likelihood_gain as plot_likelihood_gain
    from .plots.genotypes import plot_genotypes as plot_genotypes
    from .plots.maps import plot_map as plot_map
    from .plots.maps import plot_physical_map as plot_physical_map
    from .plots.maps import plot_recombination as plot_recombination
    from .plots.population import plot_crossovers as plot_crossovers
    from .plots.population import plot_distortion as plot_distortion
    from .probabilities import Probabilities as Probabilities
    from .probabilities import error_lods as error_lods
    from .probabilities import genotype_probabilities as genotype_probabilities
    from .provenance import Step as Step
    from .recombination.bins import BinMap as BinMap
    from .recombination.bins import bin_map as bin_map
    from .recombination.crossovers import Crossovers as Crossovers
    from .recombination.crossovers import find_crossovers as find_crossovers
    from .recombination.distortion import segregation_distortion as segregation_distortion
    from .report import write_map_report as write_map_report
    from .report import write_report as write_report
    from .simulation import Simulation as Simulation
    from .simulation import simulate as simulate
    from .summary import summarise as summarise
