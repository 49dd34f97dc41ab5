"""Networks from and to pandapower, which only the export needs to have installed."""

from pesd.io.pandapower.exporter import to_pandapower
from pesd.io.pandapower.importer import from_pandapower

__all__ = ["from_pandapower", "to_pandapower"]
