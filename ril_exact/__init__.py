"""Exact multi-locus likelihoods for recombinant inbred lines made by selfing."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names are imported on first use, so that the command starts without any numerical library.
_MODULES = {
    "cross": ["Cross"],
    "errors": ["InputError", "NumericalError", "RilExactError"],
    "imputation": ["Draws", "Imputation", "draw_genotypes", "impute"],
    "io": ["read_cross", "write_cross"],
    "likelihood": ["loglik", "numerical_error"],
    "mapping.distances": ["MapEstimate", "estimate_map"],
    "mapping.ordering": ["order_markers"],
    "mapping.building": ["Build", "build_map"],
    "mapping.diagnostics": ["drop_one_marker", "marker_support", "try_positions"],
    "mapping.placing": ["Placement", "place_markers"],
    "mapping.rippling": ["ripple"],
    "plots.maps": ["plot_map", "plot_recombination"],
    "mapping.orders": ["compare_orders"],
    "model": ["Model"],
    "probabilities": ["Probabilities", "error_lods", "genotype_probabilities"],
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
    from .cross import Cross as Cross
    from .errors import InputError as InputError
    from .errors import NumericalError as NumericalError
    from .errors import RilExactError as RilExactError
    from .imputation import Draws as Draws
    from .imputation import Imputation as Imputation
    from .imputation import draw_genotypes as draw_genotypes
    from .imputation import impute as impute
    from .io import read_cross as read_cross
    from .io import write_cross as write_cross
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
    from .plots.maps import plot_map as plot_map
    from .plots.maps import plot_recombination as plot_recombination
    from .probabilities import Probabilities as Probabilities
    from .probabilities import error_lods as error_lods
    from .probabilities import genotype_probabilities as genotype_probabilities
    from .simulation import Simulation as Simulation
    from .simulation import simulate as simulate
