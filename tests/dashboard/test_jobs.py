from dashboard.state import jobs
from dashboard.state.jobs import Job
from sched_core import Fault, InputError

PATIENCE = 60


def until_stopped(job):
    job.stop.wait(PATIENCE)
    return "best so far"


def test_a_job_that_nobody_watches_ends_and_keeps_its_value(monkeypatch):
    monkeypatch.setattr(jobs, "ABANDONED_AFTER", 0.03)
    watched = Job("Watched", until_stopped, lambda: True)
    abandoned = Job("Abandoned", until_stopped, lambda: False)
    assert abandoned.wait(PATIENCE / 2)
    assert abandoned.value == "best so far"
    assert watched.running
    watched.stop.set()
    assert watched.wait(PATIENCE)


def test_concurrent_jobs_share_the_cores(monkeypatch):
    monkeypatch.setattr(jobs, "cpu_count", lambda: 8)
    first = Job("First", until_stopped, lambda: True)
    assert first.controls["workers"] == 8
    second = Job("Second", until_stopped, lambda: True)
    assert second.controls["workers"] == 4
    first.stop.set()
    assert second.workers == 8
    second.stop.set()
    assert first.wait(PATIENCE)
    assert second.wait(PATIENCE)


def test_a_failure_becomes_a_message():
    def refuse(job):
        raise InputError(Fault("too large", "Make it smaller"))

    refused = Job("Searching", refuse, lambda: True)
    broken = Job("Searching", lambda job: 1 / 0, lambda: True)
    assert refused.wait(PATIENCE)
    assert broken.wait(PATIENCE)
    assert refused.error == "too large. Make it smaller."
    assert "division by zero" in broken.error


def test_compiling_is_noticed():
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        assert jobs.is_compiling()
    assert not jobs.is_compiling()
