import pytest

from sched_core.model import words
from tests.analysis.results import line

PLAIN, DATED = line([1], 1), line([1], 1, start="2027-01-04T06:00")


@pytest.mark.parametrize(
    ("phrase", "times", "plain", "dated"),
    [
        (words.moment, [3390], "3,390 min", "Wed 6 Jan 14:30"),
        (words.moment, [59.9], "59.9 min", "Mon 4 Jan 07:00"),
        (words.moment, [-7200], "-7,200 min", "Wed 30 Dec 2026 06:00"),
        (words.due_moment, [1080], "1,080 min", "Mon 4 Jan"),
        (words.due_moment, [600], "600 min", "Mon 4 Jan 16:00"),
        (words.duration, [3060], "3,060 min", "2 d 3 h"),
        (words.duration, [1420], "1,420 min", "23 h 40 min"),
        (words.duration, [119.9], "119.9 min", "2 h"),
        (words.duration, [-5.5], "-5.5 min", "-5 min 30 s"),
        (words.duration, [34.25], "34.25 min", "34 min"),
        (words.duration, [0.1], "0.1 min", "6 s"),
        (words.duration, [0], "0 min", "0 min"),
        (words.work_time, [3080], "3,080 min", "51 h 20 min"),
        (words.span, [120, 510], "120 to 510 (390 min)", "Mon 4 Jan 08:00 to 14:30 (6 h 30 min)"),
        (
            words.span,
            [0, 1440],
            "0 to 1,440 (1,440 min)",
            "Mon 4 Jan 06:00 to Tue 5 Jan 06:00 (1 d)",
        ),
    ],
)
def test_times_read_as_days_and_clock_times_only_with_a_start(phrase, times, plain, dated):
    assert (phrase(PLAIN, *times), phrase(DATED, *times)) == (plain, dated)


def test_a_shop_that_counts_seconds_is_told_them():
    problem = line([1], 1, start="2027-01-04T06:00", time_unit="s")
    assert words.moment(problem, 95) == "Mon 4 Jan 06:01:35"


def test_a_long_list_is_cut_short():
    assert words.listed("ABC", most=3) == "A, B and C"
    assert words.listed("ABCDE", most=3) == "A, B and 3 more"
