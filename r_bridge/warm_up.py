"""`python -m r_bridge.warm_up`: compile the kernels now, so that no analysis has to wait for that."""

import ril_exact as rx
from ril_exact._support.messages import withheld


def warm_up() -> None:
    """A small population goes through each kind of analysis. The Markov model needs no chain built."""
    model = rx.Model(markov=True)
    cross = rx.simulate(rx.Model(6), lines=40, markers=20, length_cm=60, missing=0.1, seed=1).cross
    with withheld():
        rx.order_markers(cross, model)
        rx.draw_genotypes(cross, model, draws=1)
        rx.impute(cross, model, method="sequence")


if __name__ == "__main__":
    warm_up()
