import numpy as np
from support import INBRED, population

import ril_exact as rx
from ril_exact._inference.chromosome import Chromosome
from ril_exact._inference.gaps import refit, two_point_gaps
from ril_exact.model import scheme_of


def test_closing_gaps_early_reaches_the_plain_searchs_maximum():
    cross = population(INBRED, lines=60, markers=700, length_cm=60)
    chromosome = Chromosome.of(cross, "1")
    plain = refit(
        chromosome.solver(INBRED),
        chromosome.columns,
        two_point_gaps(cross.calls, chromosome.columns, scheme_of(INBRED)),
    )
    found = rx.estimate_map(cross.replace(markers=cross.markers.assign(cm=np.nan)), INBRED).chromosomes.iloc[
        0
    ]
    assert abs(found.loglik - plain.loglik) < 0.02
    assert abs(found.length_cm - plain.length_cm) < 0.2
