"""What-if: sliders that re-plan at once, sweeps over parameters, and the alpha study."""

import streamlit as st

from pesd.ui.page import start_page
from pesd.ui.visitor import Visitor
from pesd.ui.whatif.alpha_view import show_alpha_study
from pesd.ui.whatif.quick_view import show_quick_what_if
from pesd.ui.whatif.sweep_view import show_sweep
from pesd.ui.widgets import remembered

VIEWS = {"Sliders": show_quick_what_if, "Sweep": show_sweep, "Alpha study": show_alpha_study}


def choose_view(_: Visitor) -> None:
    st.segmented_control(
        "Kind of study",
        list(VIEWS),
        required=True,
        label_visibility="collapsed",
        **remembered("what-if-view", "Sliders", VIEWS),
    )


visitor = start_page("What-if", beside_title=choose_view)
VIEWS[visitor.data.get("what-if-view", "Sliders")](visitor)
