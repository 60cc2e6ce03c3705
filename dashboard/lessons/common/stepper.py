"""Back, Forward and a slider, for going through something step by step."""

import streamlit as st


def stepper(key: str, label: str, first: int, last: int) -> int:
    """The step to show. `go_to_step` sets it from elsewhere."""
    step: int = max(first, min(last, st.session_state.get(key, first)))
    go_to_step(key, step)

    def move(by: int) -> None:
        st.session_state[key] += by

    if last > first:
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.button("Back", on_click=move, args=(-1,), disabled=step == first)
            st.button("Forward", on_click=move, args=(1,), disabled=step == last, type="primary")
            st.slider(
                label, first, last, key=key, format=f"{label} %d", label_visibility="collapsed"
            )
    return step


def go_to_step(key: str, step: int) -> None:
    st.session_state[key] = step
