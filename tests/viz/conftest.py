from dataclasses import replace

import pytest

import pesd
from pesd.io.cases import paper_plan
from pesd.model.plan import Plan
from tests.support.pages import awkward_result


@pytest.fixture(scope="session")
def planned():
    """The paper's plan for node54."""
    return pesd.evaluate(pesd.load_case("node54"), paper_plan("node54"))


@pytest.fixture(scope="session", params=["empty", "loop", "no coordinates", "awkward ids"])
def unusual(request, planned):
    case = planned.case
    if request.param == "empty":
        return pesd.evaluate(case, Plan())
    if request.param == "loop":
        extra = replace(planned.plan.circuits[0], branch=unused_branch(planned), conductor="1")
        return pesd.evaluate(case, replace(planned.plan, circuits=(*planned.plan.circuits, extra)))
    if request.param == "no coordinates":
        nodes = tuple(replace(node, x=None, y=None) for node in case.nodes)
        return pesd.evaluate(replace(case, nodes=nodes), planned.plan)
    return awkward_result()


def unused_branch(result):
    closed = {circuit.branch for circuit in result.plan.circuits}
    return next(b.id for b in result.case.branches if b.id not in closed and not b.existing)
