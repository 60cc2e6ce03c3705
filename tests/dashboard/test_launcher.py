import re

import pytest

from dashboard import launcher, startup


def test_help_names_the_problem_and_the_data_folder(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", "--help"])
    launcher.main()
    printed = capsys.readouterr().out
    assert "[PROBLEM]" in printed
    assert "BLOCKSHOP_DATA_DIR" in printed


@pytest.mark.parametrize("options", [[], ["--server.port", "8600"], ["--server.port=8600"]])
def test_a_bad_problem_ends_with_status_2_before_any_server_starts(monkeypatch, capsys, options):
    monkeypatch.setattr("sys.argv", ["blockshop-dashboard", *options, "pres-shop"])
    with pytest.raises(SystemExit) as exit:
        launcher.main()
    assert exit.value.code == 2
    assert "press-shop" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("address", "hosts"),
    [
        ("127.0.0.1", ["127.0.0.1"]),
        ("::1", ["[::1]"]),
        ("0.0.0.0", ["localhost", "planning-pc"]),
        ("::", ["localhost", "planning-pc"]),
    ],
)
def test_the_printed_addresses_are_ones_that_a_browser_opens(monkeypatch, address, hosts):
    options = {"server.address": address, "server.port": 8600, "server.baseUrlPath": ""}
    monkeypatch.setattr(startup.config, "get_option", options.get)
    monkeypatch.setattr("socket.gethostname", lambda: "planning-pc")
    assert re.findall(r"http://(\S+):8600/", startup._welcome()) == hosts


def test_the_warm_up_runs_the_servers_code_and_not_the_working_folders(tmp_path, monkeypatch):
    for status, folder in enumerate(("installed", "checkout"), 10):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "twin.py").write_text(f"raise SystemExit({status})")
    monkeypatch.syspath_prepend(tmp_path / "installed")
    monkeypatch.chdir(tmp_path / "checkout")
    assert startup._start_module("twin").wait() == 10
