"""How a net's buses are joined, and which of them make the one voltage level that is planned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from networkx.utils import UnionFind

from pesd.io.pandapower.elements import Element, Net
from pesd.model.problems import InputError, Problem


class Topology:
    """Elements at a bus that is out of service are not among the lists here."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self._known = {bus.index for bus in net.all("bus")}
        self.kv = {bus.index: bus.positive("vn_kv") for bus in net.running("bus")}
        if not self.kv:
            raise InputError(Problem("The pandapower net has no bus in service.", "Add buses."))
        switches = net.all("switch")
        self._switched = {(str(s.get("et")), s.number("element")) for s in switches}
        self._opened = {
            (str(s.get("et")), s.number("element")) for s in switches if not s.flag("closed")
        }
        self.lines = self.attached(net.all("line"), "from_bus", "to_bus")
        self.couplers = self.attached([s for s in switches if s.get("et") == "b"], "bus", "element")
        trafos = self.attached(net.running("trafo"), "hv_bus", "lv_bus")
        self.trafos = [trafo for trafo in trafos if ("t", trafo.index) not in self._opened]
        slacks = [gen for gen in net.running("gen") if gen.flag("slack", False)]
        self.grids = self.attached([*net.running("ext_grid"), *slacks], "bus")
        self.nominal_kv = self._main_level()
        self.buses = [bus for bus in net.running("bus") if self.is_planned(bus.index)]
        self._islands = UnionFind(self.kv)
        for link in filter(self.is_closed, (*self.lines, *self.couplers)):
            self._islands.union(*self.ends(link))

    def attached(self, elements: Iterable[Element], *columns: str) -> list[Element]:
        kept = []
        for element in elements:
            for column in columns:
                if element.number(column) not in self._known:
                    raise element.refusal(column)
            if all(bus_of(element, column) in self.kv for column in columns):
                kept.append(element)
        return kept

    def _main_level(self) -> float:
        """The level with most lines, then with most buses, then the lowest."""
        lines = Counter(self.kv[bus_of(line, "from_bus")] for line in self.lines)
        buses = Counter(self.kv.values())
        return max(buses, key=lambda kv: (lines[kv], buses[kv], -kv))

    def is_planned(self, bus: int) -> bool:
        return self.kv[bus] == self.nominal_kv

    def island(self, bus: int) -> int:
        """Names the buses that closed lines and switches join to this one now."""
        return int(self._islands[bus])

    @staticmethod
    def ends(link: Element) -> tuple[int, int]:
        first, second = ("from_bus", "to_bus") if link.table == "line" else ("bus", "element")
        return bus_of(link, first), bus_of(link, second)

    def is_closed(self, link: Element) -> bool:
        if link.table == "switch":
            return link.flag("closed")
        return link.flag("in_service") and ("l", link.index) not in self._opened

    def fixed_lines(self, sources: Iterable[int]) -> set[int]:
        """Lines with no switch, if the net models its switches and they can make it radial."""
        if not any(kind == "l" for kind, _ in self._switched):
            return set()
        joined = UnionFind(self.kv)
        joined.union(*sources)
        fixed = set()
        for line in self.lines:
            a, b = self.ends(line)
            if (
                self.is_planned(a)
                and self.is_closed(line)
                and ("l", line.index) not in self._switched
            ):
                if joined[a] == joined[b]:
                    return set()
                joined.union(a, b)
                fixed.add(line.index)
        return fixed


def bus_of(element: Element, column: str = "bus") -> int:
    return int(element.number(column))
