import pytest

from dashboard import launcher


def test_help_names_the_problem_and_the_data_folder(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", "--help"])
    launcher.main()
    printed = capsys.readouterr().out
    assert "[PROBLEM]" in printed
    assert "BLOCKSHOP_DATA_DIR" in printed


@pytest.mark.parametrize("options", [[], ["--server.port", "8600"], ["--server.port=8600"]])
def test_a_bad_problem_ends_with_status_2_before_any_server_starts(monkeypatch, capsys, options):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", *options, "pres-shop"])
    # Restored afterwards, since the launcher replaces it.
    monkeypatch.setattr("streamlit.net_util.get_external_ip", None)
    with pytest.raises(SystemExit) as exit:
        launcher.main()
    assert exit.value.code == 2
    assert "press-shop" in capsys.readouterr().err
