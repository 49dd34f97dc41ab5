"""What a plan has to buy."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from pesd.model.result import Result

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["work", "item", "count", "quantity", "unit", "cost"]
_CIRCUIT_WORK = {"built": "New circuit", "reconductored": "Reconductoring"}
_SITE_WORK = {"built": "New substation", "expanded": "Substation expansion"}


def bill_of_materials(result: Result) -> pd.DataFrame:
    """A row for each conductor and kind of work, then one for each substation built or expanded.

    Costs are as the plan counts them, with recovery rates and price scales applied.
    """
    import pandas as pd  # Slow to import.

    rows = []
    for action, work in _CIRCUIT_WORK.items():
        circuits = [circuit for circuit in result.circuit_flows if circuit.action == action]
        for conductor in result.case.conductors:
            if alike := [circuit for circuit in circuits if circuit.conductor == conductor.id]:
                length_km = math.fsum(circuit.length_km or 0.0 for circuit in alike)
                cost = math.fsum(circuit.cost for circuit in alike)
                rows.append((work, f"Conductor {conductor.id}", len(alike), length_km, "km", cost))
    rows += [
        (_SITE_WORK[site.action], f"Node {site.node}", 1, site.added_kva, "kVA", site.cost)
        for site in result.substation_states
        if site.action in _SITE_WORK
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
