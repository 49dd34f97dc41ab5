"""The Pyomo model compiled to sparse matrices, which both solvers read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn.linear import LinearRepnVisitor
from scipy import sparse

from pesd.network.arrays import Bools, Floats, Ints
from pesd.relaxation.model import Model, interruptible

# The largest price, as Clarabel sees it.
_TOP_PRICE = 10.0


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost_unit * cost @ x` for `matrix @ x <= rhs`, with equality where `equal`.

    Each row (p, q, a, b) of `cones` names columns with p² + q² ≤ a·b: first the links', then the
    sizes'. The binary column `switch` of that row is zero only if the other four are.
    """

    cost: Floats
    cost_unit: float
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    rhs: Floats
    equal: Bools
    cones: Ints
    switch: Ints
    columns: dict[str, Ints]  # by the name of the Pyomo variable
    rows: dict[str, Ints]  # by the name of the Pyomo constraint

    def in_unit(self, cost_unit: float) -> Program:
        return replace(self, cost=self.cost * (self.cost_unit / cost_unit), cost_unit=cost_unit)

    def with_cuts(self, matrix: sparse.csr_array, most: float = 0.0) -> Program:
        """With the further rows `matrix @ x <= most`."""
        rhs = np.full(matrix.shape[0], most)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            rhs=np.append(self.rhs, rhs),
            equal=np.append(self.equal, np.zeros(len(rhs), bool)),
        )


def compile_model(model: Model) -> Program:
    """Raises Stopped."""
    variables: list[Any] = []
    columns = {}
    for family in model.pyomo.component_objects(Var):
        columns[family.name] = len(variables) + np.arange(len(family))
        variables += family.values()
    column = {id(variable): j for j, variable in enumerate(variables)}
    visitor = LinearRepnVisitor({})

    cost = np.zeros(len(variables))
    for key, price in visitor.walk_expression(model.pyomo.cost.expr).linear.items():
        cost[column[key]] = price
    cost_unit = float(cost.max(initial=0.0)) / _TOP_PRICE or 1.0

    rhs: list[float] = []
    starts, indices, values, equal, rows = [0], [], [], [], {}
    for family in model.pyomo.component_objects(Constraint):
        if family is model.pyomo.cones:
            continue
        rows[family.name] = len(rhs) + np.arange(len(family))
        for constraint in interruptible(family.values(), model.should_stop):
            left, right = constraint.expr.args
            terms = visitor.walk_expression(left - right)
            indices += [column[key] for key in terms.linear]
            values += terms.linear.values()
            starts.append(len(indices))
            rhs.append(-terms.constant)
            equal.append(constraint.equality)
    matrix = sparse.csr_array((np.array(values, float), indices, starts), (len(rhs), len(cost)))
    matrix.eliminate_zeros()

    cones = [
        [column[id(variable)] for variable in _cone_variables(cone.expr)]
        for cone in interruptible(model.pyomo.cones.values(), model.should_stop)
    ]
    bounds = [variable.bounds for variable in interruptible(variables, model.should_stop)]
    lower, upper = np.array(bounds, float).T.copy()
    return Program(
        cost=cost / cost_unit,
        cost_unit=cost_unit,
        lower=lower,
        upper=upper,
        matrix=matrix,
        rhs=np.array(rhs, float),
        equal=np.array(equal, bool),
        cones=np.array(cones, np.int64).reshape(-1, 4),
        switch=np.append(columns["y"], columns["w"]),
        columns=columns,
        rows=rows,
    )


def _cone_variables(cone: Any) -> list[Any]:
    """(p, q, a, b) of the expression `p**2 + q**2 <= a * b`."""
    squares, product = cone.args
    return [*(square.args[0] for square in squares.args), *product.args]
