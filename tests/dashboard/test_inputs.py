from dashboard.widgets import inputs


class State(dict):
    to_dict = dict.copy


def test_only_a_new_value_counts_as_entered(monkeypatch):
    """Streamlit also calls back for widgets that a slow browser still shows."""
    state, entered = State(), []
    monkeypatch.setattr(inputs.st, "session_state", state)

    def report(widget, value):
        state[widget["key"]] = value
        widget["on_change"]()

    old = inputs.bound("method", "rules", entered.append)
    new = inputs.bound("method", "best", entered.append)
    report(old, "rules")
    report(new, "best")
    assert entered == []
    report(new, "exact")
    report(new, "best")
    assert entered == ["exact", "best"]
