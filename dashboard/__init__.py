"""The Streamlit app. It shows what `sched_core` computes and holds no scheduling logic."""
