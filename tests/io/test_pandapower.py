"""Imports and exports, against pandapower's own power flow."""

import copy
import json
import sys
from dataclasses import replace
from functools import cache

import pandapower as pp
import pandapower.networks
import pytest

import pesd
from pesd.cli import main
from pesd.io.cases import paper_plan, read_case
from pesd.model.plan import Plan, PlannedCircuit
from tests.support.cases import notices, refusal

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

NETWORKS = {
    "case33bw": pandapower.networks.case33bw,
    "cigre": lambda: pandapower.networks.create_cigre_network_mv(with_der="all"),
    "oberrhein": pandapower.networks.mv_oberrhein,
}


@cache
def _built(name):
    return NETWORKS[name]()


def network(name):
    return copy.deepcopy(_built(name))


def run(net):
    pp.runpp(net, numba=False, tolerance_mva=1e-9)


def as_switched(net, case):
    """The result of the net's own switching state. Lines come first among the routes."""
    switches = net.switch
    opened = set(switches.element[(switches.et == "l") & ~switches.closed])
    closed = [on and index not in opened for index, on in net.line.in_service.items()]
    closed += list(switches.closed[switches.et == "b"])
    routes = [branch for branch, on in zip(case.branches, closed, strict=True) if on]
    return pesd.evaluate(case, Plan(tuple(PlannedCircuit(b.id, "existing") for b in routes)))


def voltages(result):
    by_node = {state.node: state.v_pu for state in result.node_states}
    return [by_node[node.id] for node in result.case.nodes if node.id in by_node]


@pytest.mark.parametrize("name", NETWORKS)
def test_an_import_has_the_nets_flows_and_exports_with_them(name):
    net = network(name)
    case = pesd.from_pandapower(net)
    result = as_switched(net, case)
    planned = net.bus.vn_kv == case.parameters.nominal_kv
    net.line["c_nf_per_km"] = 0.0
    run(net)
    # Behind a transformer, the source voltage is an estimate.
    assert voltages(result) == pytest.approx(list(net.res_bus.vm_pu[planned]), abs=5e-3)
    for bus in net.trafo.lv_bus:
        pp.create_ext_grid(net, bus, case_voltage(result, net, bus))
    net.trafo["in_service"] = False
    run(net)
    assert voltages(result) == pytest.approx(list(net.res_bus.vm_pu[planned]), abs=1e-7)
    assert result.loss_kw == pytest.approx(1000 * net.res_line.pl_mw.sum(), rel=1e-6)
    assert_exports_alike(result)


def case_voltage(result, net, bus):
    return next(s.v_pu for s in result.node_states if s.node == net.bus.name[bus])


def assert_exports_alike(result):
    net = pesd.to_pandapower(result)
    run(net)
    assert list(net.res_bus.vm_pu) == pytest.approx(voltages(result), abs=1e-7)
    assert 1000 * net.res_line.pl_mw.sum() == pytest.approx(result.loss_kw, rel=1e-6)


def test_a_plan_with_new_circuits_scaled_demand_and_a_bare_link_exports_alike():
    case = pesd.load_case("node54", demand_scale=1.2)
    link = replace(case.branches[0], length_km=0.0)
    case = replace(case, branches=(link, *case.branches[1:]))
    assert_exports_alike(pesd.evaluate(case, paper_plan("node54")))


@pytest.mark.parametrize(("name", "kind"), [("cigre", "x"), ("oberrhein", "lon")])
def test_json_gives_the_same_case_as_the_object(name, kind):
    net = network(name)
    case = read_case({"net.json": pp.to_json(net).encode()})
    direct = pesd.from_pandapower(net)
    assert [n.p_kw for n in case.nodes] == pytest.approx([n.p_kw for n in direct.nodes])
    assert [b.id for b in case.branches] == [b.id for b in direct.branches]
    assert case.substations == direct.substations
    assert getattr(case.nodes[0], kind) is not None
    assert [site.existing_kva for site in case.substations] == [25_000, 25_000]
    assert "110 kV" in notices(case)
    assert "charging (capacitance) is left out" in notices(case)


def test_only_lines_with_a_switch_may_open_where_switches_are_modelled():
    assert sum(b.switchable for b in pesd.from_pandapower(network("cigre")).branches) == 3
    assert all(b.switchable for b in pesd.from_pandapower(network("case33bw")).branches)


def test_scaling_parallel_lines_and_couplers_keep_the_flows():
    net = network("case33bw")
    net.load["scaling"] = 0.8
    net.load.loc[3, "in_service"] = False
    net.line.loc[0, ["parallel", "max_i_ka", "df"]] = 2, 0.2, 0.9
    for z_ohm in (0.0, 0.5):
        bus = pp.create_bus(net, 12.66)
        pp.create_switch(net, 17, bus, "b", z_ohm=z_ohm)
        pp.create_sgen(net, bus, 0.6, 0.1, scaling=0.5)
    case = pesd.from_pandapower(net, years=5)
    run(net)
    assert voltages(as_switched(net, case)) == pytest.approx(list(net.res_bus.vm_pu), abs=1e-7)
    assert (case.branches[0].max_current_a, case.branches[1].max_current_a) == (360, None)
    assert case.parameters.years == 5


def test_shunts_and_a_lower_level_are_reported_with_their_size():
    net = network("case33bw")
    pp.create_shunt(net, 5, q_mvar=-0.3)
    low = pp.create_bus(net, 0.4)
    pp.create_transformer_from_parameters(net, 9, low, 0.4, 12.66, 0.4, 1, 4, 0, 0)
    pp.create_load(net, low, 0.12)
    case = pesd.from_pandapower(net)
    assert (case.nodes[5].q_kvar, case.nodes[9].p_kw) == (20 - 300, 60 + 120)
    for words in ("-300.0 kvar", "1 at 0.4 kV", "120.0 kW"):
        assert words in notices(case)


def test_a_voltage_controlled_generator_is_refused_with_its_size():
    net = network("case33bw")
    pp.create_gen(net, 9, p_mw=0.7)
    with pytest.raises(pesd.InputError, match=r"voltage-controlled generators.* 0\.7 MW"):
        pesd.from_pandapower(net)


def test_nothing_that_the_json_names_is_imported(tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    text = pp.to_json(network("case33bw"))
    document = json.loads(text.replace("pandas.core.frame", "planted"))
    document["_module"] = "planted"
    assert len(read_case({"net.json": json.dumps(document).encode()}).nodes) == 33
    assert "planted" not in sys.modules
    document["_object"]["load"]["_object"] = str(tmp_path / "other.json")
    assert "table load" in refusal({"net.json": json.dumps(document).encode()})


def test_convert_writes_a_net_that_pandapower_opens(tmp_path):
    result = pesd.evaluate(pesd.load_case("node23"), paper_plan("node23"))
    saved, out = str(tmp_path / "result.json"), str(tmp_path / "net.json")
    pesd.save_result(result, saved)
    assert main(["convert", saved, out, "--to", "pandapower"]) == 0
    net = pp.from_json(out)
    run(net)
    assert 1000 * net.res_line.pl_mw.sum() == pytest.approx(result.loss_kw, rel=1e-6)
    again = pesd.from_pandapower(out)
    assert [(n.id, n.x) for n in again.nodes] == [(n.id, n.x) for n in result.case.nodes]


def test_without_pandapower_the_export_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(pesd.InputError, match="pip install"):
        pesd.to_pandapower(pesd.evaluate(pesd.load_case("node23"), paper_plan("node23")))
