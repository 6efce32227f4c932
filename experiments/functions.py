"""Standard functions with their optimum moved, so that no bound or diagonal gives it away."""

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem


class ShiftedZDT(Problem):
    """ZDT1 to 4 or 6, with the best value of each distance variable at a random inner place."""

    def __init__(self, number=1, seed=1):
        self.inner = inner = get_problem(f"zdt{number}")
        super().__init__(n_var=inner.n_var, n_obj=2, xl=inner.xl, xu=inner.xu)
        place = np.random.default_rng(seed).uniform(0.2, 0.8, inner.n_var)
        self.best = (inner.xl + place * (inner.xu - inner.xl))[1:]

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.inner.evaluate(np.c_[X[:, 0], np.abs(X[:, 1:] - self.best)])

    def _calc_pareto_front(self):
        return self.inner.pareto_front()


class Ellipsoid(Problem):
    """A rotated and shifted quadratic whose least value is 1, so that the gap is the excess."""

    def __init__(self, n_var=20, condition=1e6, seed=1):
        super().__init__(n_var=n_var, n_obj=1, xl=-5.0, xu=5.0)
        random = np.random.default_rng(seed)
        self.rotation = np.linalg.qr(random.standard_normal((n_var, n_var)))[0]
        self.best = random.uniform(-3, 3, n_var)
        self.weights = np.geomspace(1, condition, n_var)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = 1 + ((X - self.best) @ self.rotation) ** 2 @ self.weights

    def _calc_pareto_front(self):
        return np.ones((1, 1))


class Mirrored(Problem):
    """One of pymoo's problems with half of its variables reversed, so that they do not agree."""

    def __init__(self, of, arguments=()):
        self.inner = inner = get_problem(of, *arguments)
        sizes = {key: getattr(inner, key) for key in ("n_var", "n_obj", "n_ieq_constr")}
        super().__init__(**sizes, xl=inner.xl, xu=inner.xu)
        self.is_reversed = np.arange(inner.n_var) % 2 == 1

    def _evaluate(self, X, out, *args, **kwargs):
        X = np.where(self.is_reversed, self.xl + self.xu - X, X)
        out["F"], out["G"] = self.inner.evaluate(X, return_values_of=["F", "G"])
