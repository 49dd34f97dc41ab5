"""A small case as CSV text, for the readers' tests to vary."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from pesd import InputError
from pesd.io.cases import read_case

TEXTS = {
    "nodes": "id,p_kw,q_kvar\n1,0,0\n2,1250.5,400\nSão,576,278.25\n4,80,30\n",
    "branches": "from,to,length_km,existing\n1,2,0.75,1\n2,São,1.5,\n1,São,2.25,\nSão,4,0.5,\n",
    "conductors": "id,r_ohm_per_km,x_ohm_per_km,max_current_a,cost_per_km\n"
    "1,0.6045,0.429,230,10000\n2,0.3017,0.402,340,20000\n",
    "substations": "node,existing_kva,added_kva,cost\n1,5000,2500,150000\n",
    "parameters": "name,value\nnominal_kv,13.8\nv_min_pu,0.95\nv_max_pu,1.05\n"
    "energy_cost_per_kwh,0.05\nloss_factor,0.35\ninterest_rate,0.1\nyears,20\n",
}


def files(encoding="utf-8", **changes):
    """The case's files, with some tables replaced, or left out where None is given."""
    texts = TEXTS | changes
    return {
        f"{name}.csv": text.encode(encoding) for name, text in texts.items() if text is not None
    }


def read(**changes):
    return read_case(files(**changes))


def edited(table, old, new):
    assert old in TEXTS[table]
    return {table: TEXTS[table].replace(old, new)}


def problems(uploads, **parameters):
    with pytest.raises(InputError) as caught:
        read_case(uploads, **parameters)
    return caught.value.problems


def refusal(uploads):
    return "\n".join(map(str, problems(uploads)))


def places(found):
    return [(problem.table, problem.row, problem.column) for problem in found]


def notices(case):
    return "\n".join(map(str, case.notices))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook():
    """The case as someone would type it, with numbers in the cells that look like numbers."""
    book = Workbook()
    book.remove(book.active)
    for name, text in TEXTS.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(c) if c[:1].isdigit() else c or None for c in line.split(",")])
    return book


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SMALL = read()
