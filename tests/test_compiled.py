from sched_core import compiled


def test_a_change_in_an_imported_kernel_file_changes_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_ROOT", tmp_path)
    (tmp_path / "sched_core").mkdir()
    caller, callee = tmp_path / "caller.py", tmp_path / "sched_core" / "callee.py"
    caller.write_text("from sched_core.callee import step\n")
    folders = set()
    for body in ("return 1", "return 2"):
        callee.write_text(f"from sched_core.compiled import helper\n\ndef step():\n    {body}\n")
        compiled._fingerprint.cache_clear()
        folders.add(compiled._fingerprint(caller))
    assert len(folders) == 2
