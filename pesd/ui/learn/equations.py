"""The model's equations, each with a sentence."""

from __future__ import annotations

import streamlit as st

_SYMBOLS = (
    "For the circuit from node $i$ to node $j$: $P$ and $Q$ are the active and reactive power "
    "that enter it, $R$ and $X$ its resistance and reactance, and $\\ell = I^2$. At a node, "
    "$v = V^2$, and $p$ and $q$ are the demand. The decisions are $z$, for each route and "
    "conductor, and $w$, for each substation option. All is in per unit, a fraction of a "
    "nominal value."
)

_EQUATIONS = (
    (
        "Cost",
        "Add up the prices $c$ of circuits and $C$ of substations, the losses at a present cost "
        "$k$ each, and the operation of each substation, which grows with its load $S$.",
        r"\min\ \sum c\,z + \sum C\,w \\ +\ k \sum R\,\ell + \sum o\,S^2",
    ),
    (
        "Power balance",
        "What arrives at a node, after the loss on the way, covers its demand and all that it "
        "passes on.",
        r"P_{ij} - R\,\ell_{ij} = p_j + \sum_k P_{jk} \\ "
        r"Q_{ij} - X\,\ell_{ij} = q_j + \sum_k Q_{jk}",
    ),
    (
        "Voltage drop",
        "Ohm's law, squared: along a closed circuit the voltage falls with the power it carries.",
        r"v_j = v_i - 2\,(R\,P_{ij} + X\,Q_{ij}) \\ +\ (R^2 + X^2)\,\ell_{ij}",
    ),
    (
        "Current",
        "Apparent power is voltage times current. This is the equation that is not linear.",
        r"\ell_{ij}\,v_i = P_{ij}^2 + Q_{ij}^2",
    ),
    (
        "Limits",
        "Voltages stay in their band, an unbuilt circuit carries nothing and a built one at most "
        "its rating, and a substation supplies no more than its capacity.",
        r"V_{\min}^2 \le v_j \le V_{\max}^2 \qquad \ell \le I_{\max}^2\,z \\ "
        r"S \le S_{\text{existing}} + \sum S_{\text{added}}\,w",
    ),
    (
        "Radiality",
        "A closed route feeds one way, $y_{ij}$ or $y_{ji}$, with one conductor, and each served "
        "node but a substation is fed by exactly one circuit.",
        r"y_{ij} + y_{ji} = \sum z_{ij} \le 1 \qquad \sum_i y_{ij} = 1",
    ),
    (
        "Whole decisions",
        "Everything is built or not, and a site takes one option at most.",
        r"y,\ z,\ w \in \{0, 1\} \qquad \sum w \le 1",
    ),
)


def show_equations() -> None:
    st.markdown(_SYMBOLS)
    for name, sentence, formula in _EQUATIONS:
        with st.container(border=True):
            words, symbols = st.columns(2, vertical_alignment="center", gap="large")
            words.markdown(f"**{name}.** {sentence}")
            symbols.latex(rf"\begin{{gathered}} \textstyle {_text_style(formula)} \end{{gathered}}")


def _text_style(formula: str) -> str:
    return formula.replace(r"\\", r"\\[0.3em] \textstyle")
