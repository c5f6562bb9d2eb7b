"""Learns what a predictive controller cares about, by watching it drive a crane.

The controller solves a QP whose cost weights are unknown. How its first push moves with those
weights comes from differentiating the QPs of all the observed states, as one batch.
"""

import numpy as np
from matplotlib.figure import Figure
from scipy import linalg, sparse

import andercone

HORIZON, SECONDS, LARGEST_PUSH = 8, 0.4, 1.0
OBSERVATIONS, NOISE, STEPS = 24, 0.002, 15
NAMES = ["position", "speed", "swing", "swing rate"]
TRUE_WEIGHTS = np.array([2.0, 0.5, 8.0, 0.25])
PLOT = "learn_controller.png"

# The push accelerates a trolley, under which a load swings.
rates = np.zeros((5, 5))
rates[[0, 1, 2, 3, 3], [1, 4, 3, 2, 4]] = 1.0, 1.0, 1.0, -2.0, -1.0
drift, push = np.hsplit(linalg.expm(SECONDS * rates)[:4], [4])

# Each stage has five variables: the push, and then the state that it leads to.
stages = np.eye(HORIZON)
dynamics = np.kron(stages, np.hstack([-push, np.eye(4)]))
dynamics -= np.kron(np.eye(HORIZON, k=-1), np.hstack([np.zeros((4, 1)), drift]))
pushes = np.kron(stages, np.eye(1, 5))
batch = andercone.Batch(
    A=sparse.csr_array(np.vstack([dynamics, pushes, -pushes])),
    cone={"z": 4 * HORIZON, "l": 2 * HORIZON},
    P=sparse.csr_array(np.eye(5 * HORIZON)),
)

random = np.random.default_rng(0)
states = 0.4 * random.normal(size=(OBSERVATIONS, 4))
b = np.tile(np.repeat([0.0, LARGEST_PUSH], [4 * HORIZON, 2 * HORIZON]), (OBSERVATIONS, 1))
b[:, :4] = states @ drift.T


def plan(weights: np.ndarray, start: andercone.Solutions | None = None) -> andercone.Solutions:
    """The push has the weight 1, since scaling all the weights changes no plan."""
    # Each problem has its own P, and so its own gradient. A shared P would get their sum.
    diagonals = np.tile(np.append(1.0, weights), (OBSERVATIONS, HORIZON))
    return batch.solve(np.zeros(5 * HORIZON), b, P=diagonals, start=start)


observed = plan(TRUE_WEIGHTS).x[:, 0] + NOISE * random.normal(size=OBSERVATIONS)

first_push = np.eye(5 * HORIZON)[0]
weights, plans, losses = np.ones(4), None, []
for _ in range(STEPS):
    plans = plan(weights, start=plans)
    errors = plans.x[:, 0] - observed
    losses.append(np.mean(errors**2))
    slopes = plans.adjoint(dx=first_push).P.reshape(OBSERVATIONS, HORIZON, 5)[:, :, 1:].sum(axis=1)
    # A damped Gauss-Newton step on the logarithms, which keeps the weights positive.
    J = slopes * weights
    weights *= np.exp(-np.linalg.solve(J.T @ J + errors @ errors * np.eye(4), J.T @ errors))

print(f"{np.sum(np.abs(observed) > 0.99 * LARGEST_PUSH)} of {OBSERVATIONS} pushes are at the limit")
print(f"{'weight':<12}{'true':>6}{'learned':>9}")
for name, true, learned in zip(NAMES, TRUE_WEIGHTS, weights, strict=True):
    print(f"{name:<12}{true:6.2f}{learned:9.2f}")

figure = Figure(figsize=(6, 3.5), layout="constrained")
axes = figure.subplots()
axes.semilogy(losses, marker="o", label="the learned controller")
axes.axhline(NOISE**2, color="grey", linestyle="--", label="the noise in the observations")
axes.set(xlabel="step", ylabel="mean squared error of the push", title="Learning a crane's costs")
axes.legend()
figure.savefig(PLOT, dpi=150)
print(f"the loss is plotted in {PLOT}")
