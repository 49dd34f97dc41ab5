"""Learn: from Ohm's law to the paper's method, on the real solver's steps."""

import streamlit as st

from pesd.ui.learn.parts import PARTS, choose_lesson, choose_part, show_footer
from pesd.ui.page import start_page

visitor = start_page(
    "Learn", "From Ohm's law to GRASP and VNDS, with the real solver at each step."
)

with st.container(horizontal=True, horizontal_alignment="distribute"):
    part = choose_part(visitor)
    lesson = choose_lesson(visitor)

PARTS[part](lesson)
show_footer(visitor, part, lesson)
