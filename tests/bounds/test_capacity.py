import random

import numpy as np
import pytest

from sched_core.bounds.relaxation.capacity import Pool, Uptime, WorkCurve
from sched_core.model.calendars import Calendar, any_up, merged


def calendar(draw):
    def windows(count, last):
        starts = [draw(0, last - 6) for _ in range(count)]
        return merged((start, start + draw(1, 5)) for start in starts)

    closed = windows(draw(0, 2), 20)
    return Calendar(windows(draw(0, 3), 60), closed, 20.0 * bool(closed))


def is_up(own, minute):
    return not any(start <= minute < end for start, end in own.windows(minute + 1))


@pytest.mark.parametrize("seed", range(20))
def test_a_pool_ends_when_its_machines_have_worked_enough_minute_by_minute(seed):
    draw = random.Random(seed).randint
    machines = [(calendar(draw), draw(1, 3)) for _ in range(draw(1, 3))]
    pool = Pool([(Uptime(own), speed) for own, speed in machines])
    for start, work in ((draw(0, 70), draw(1, 150)) for _ in range(10)):
        now, left = start, work
        while left > (rate := sum(speed for own, speed in machines if is_up(own, now))):
            now, left = now + 1, left - rate
        end = pytest.approx(now + left / rate, abs=1e-8)
        assert pool.finish(start, work) == end
        assert WorkCurve(pool, 500).finish(np.array([start]), np.array([work]))[0] == end


@pytest.mark.parametrize("seed", range(10))
def test_the_common_calendar_is_up_whenever_a_machine_is(seed):
    draw = random.Random(seed).randint
    calendars = [calendar(draw) for _ in range(2)]
    common = any_up(calendars)
    assert any_up(calendars[:1] * 2) == calendars[0]
    for minute in range(100):
        assert is_up(common, minute) or not any(is_up(own, minute) for own in calendars)


def test_work_that_noise_pushes_into_a_downtime_does_not_wait_for_its_end():
    uptime = Uptime(Calendar(((0.3, 100.0),)))
    assert uptime.finish(0.1, 0.2 + 2e-6) == pytest.approx(0.3, abs=1e-5)
    assert uptime.finish(0.1, 0.21) == pytest.approx(100.01)
