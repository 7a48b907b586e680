"""Compare marker orders and impute genotypes on a simulated F6 population."""

import ril_exact as rx

model = rx.Model(generation=6, error_rate=0.005)
simulation = rx.simulate(model, lines=200, markers=12, length_cm=33, missing=0.3, seed=1)
cross, truth = simulation.cross, simulation.truth
print(f"Simulated {len(cross.lines)} F6 lines at {len(cross.markers)} markers, with 30% of calls missing.\n")

true_order = list(cross.markers.index)
swapped = [*true_order[:4], true_order[5], true_order[4], *true_order[6:]]
inverted = [*true_order[:3], *true_order[8:2:-1], *true_order[9:]]
orders = rx.compare_orders(cross, [swapped, inverted], model)
orders.index = ["true order", "m5 and m6 swapped", "m4 to m9 inverted"]
print(orders[["lod", "length_cm", "markov_lod", "markov_length_cm"]].round(2), "\n")

imputed = rx.impute(cross, model)
gaps = cross.calls == 0
wrong = imputed.cross.calls != truth.calls
sure = gaps & (imputed.probability.to_numpy() >= 0.95)
print(f"Imputed {gaps.sum()} calls, of which {wrong[gaps].mean():.1%} are wrong.")
print(f"Among the {sure.sum()} with probability 0.95 or more, {wrong[sure].mean():.1%} are wrong.")
