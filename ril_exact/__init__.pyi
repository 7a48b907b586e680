from . import sd as sd
from .comparison.comparing import compare_models as compare_models
from .comparison.fitting import ModelFit as ModelFit, fit_model as fit_model
from .comparison.hmm import HmmExport as HmmExport, grid_hmm as grid_hmm, markov_hmm as markov_hmm
from .comparison.result import Comparison as Comparison
from .cross import Cross as Cross
from .dosages import allele_dosages as allele_dosages
from .errors import InputError as InputError, NumericalError as NumericalError, RilExactError as RilExactError
from .findings import Finding as Finding
from .founders import (
    FounderProbabilities as FounderProbabilities,
    founder_probabilities as founder_probabilities,
)
from .imputation import (
    Draws as Draws,
    Imputation as Imputation,
    draw_genotypes as draw_genotypes,
    impute as impute,
)
from .io import read_cross as read_cross, write_cross as write_cross
from .io.model_json import read_model as read_model, write_model as write_model
from .io.populations import read_population as read_population
from .learned import Learned as Learned
from .likelihood import loglik as loglik, numerical_error as numerical_error
from .lines import line_table as line_table
from .map_tables.intervals import convert_interval as convert_interval, physical_map as physical_map
from .map_tables.summary import summarise_map as summarise_map
from .mapping.building import Build as Build, build_map as build_map
from .mapping.diagnostics import (
    drop_one_marker as drop_one_marker,
    marker_support as marker_support,
    try_positions as try_positions,
)
from .mapping.distances import MapEstimate as MapEstimate, estimate_map as estimate_map
from .mapping.ordering import order_markers as order_markers
from .mapping.orders import compare_orders as compare_orders
from .mapping.placing import Placement as Placement, place_markers as place_markers
from .mapping.rippling import ripple as ripple
from .model import Model as Model
from .plots.comparison import (
    plot_calibration as plot_calibration,
    plot_coincidence as plot_coincidence,
    plot_interference_profile as plot_interference_profile,
    plot_likelihood_gain as plot_likelihood_gain,
)
from .plots.genotypes import plot_genotypes as plot_genotypes
from .plots.maps import (
    plot_map as plot_map,
    plot_physical_map as plot_physical_map,
    plot_recombination as plot_recombination,
)
from .plots.population import plot_crossovers as plot_crossovers, plot_distortion as plot_distortion
from .plots.segments import plot_donor_segments as plot_donor_segments
from .population import Population as Population
from .probabilities import (
    Probabilities as Probabilities,
    error_lods as error_lods,
    genotype_probabilities as genotype_probabilities,
)
from .provenance import Step as Step
from .recombination.bins import BinMap as BinMap, bin_map as bin_map
from .recombination.crossovers import Crossovers as Crossovers, find_crossovers as find_crossovers
from .recombination.distortion import segregation_distortion as segregation_distortion
from .recombination.donor_segments import (
    DonorSegments as DonorSegments,
    find_donor_segments as find_donor_segments,
)
from .report import write_map_report as write_map_report, write_report as write_report
from .simulation import Simulation as Simulation, simulate as simulate
from .summary import summarise as summarise

__version__: str
