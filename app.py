"""Home: the problem in brief, and a solved example in one click."""

import pesd
from pesd.io.cases import paper_plan
from pesd.ui.maps import show_map
from pesd.ui.page import start_page
from pesd.viz.maps import case_drawing, plan_drawing

visitor = start_page("Home", "Least-cost planning of radial distribution networks.")
plan = paper_plan(visitor.edition.bundled or "")
drawing = plan_drawing(pesd.evaluate(visitor.case, plan)) if plan else case_drawing(visitor.case)
show_map(
    drawing,
    "map",
    on_click=lambda picked: visitor.data.update(picked=picked),
    selected=visitor.data.get("picked"),
)
