import pytest

from dashboard import launcher


def test_help_names_the_problem_and_the_data_folder(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", "--help"])
    launcher.main()
    printed = capsys.readouterr().out
    assert "[PROBLEM]" in printed
    assert "BLOCKSHOP_DATA_DIR" in printed


def test_a_bad_problem_ends_with_status_2_before_any_server_starts(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", "pres-shop"])
    with pytest.raises(SystemExit) as exit:
        launcher.main()
    assert exit.value.code == 2
    assert "press-shop" in capsys.readouterr().err
