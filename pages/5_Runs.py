"""Runs: name and compare kept runs, see the paper's results, and reopen a saved result."""

import streamlit as st

from pesd.ui.page import empty_state, start_page
from pesd.ui.published import show_paper_tables
from pesd.ui.runs_view import show_comparison, show_result_upload, show_runs
from pesd.ui.visitor import MOST_RUNS
from pesd.ui.visitors import KEEP_HOURS

visitor = start_page(
    "Runs", f"Your last {MOST_RUNS} solves are kept until {KEEP_HOURS} hours after you leave."
)

if visitor.runs:
    with st.container(
        gap="xsmall", height=250 if len(visitor.runs) > 3 else "content", border=False
    ):
        show_runs(visitor)
    st.header("Compare", anchor=False)
    show_comparison(visitor)
else:
    empty_state("There is no run yet. Solve a case to keep and compare it.", "Solve", "Go to Solve")

st.header("The paper's printed results", anchor=False)
show_paper_tables()

st.header("Reopen a saved result", anchor=False)
show_result_upload()
