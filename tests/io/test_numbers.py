import pytest

from sched_core import InputError
from sched_core.io.reading.cells.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "23,4": 23.4,
        ".07": 0.07,
        " 5. ": 5,
        "0,125": 0.125,
        "1.234": 1.234,
        "1234,567": 1234.567,
        "1 200,5": 1200.5,
        "1'200.5": 1200.5,
        "1.234,5": 1234.5,
        "1,234.5": 1234.5,
        "1,234,567": 1234567,
        "12,34,567": 1234567,
        "1,5E+03": 1500,
        "１２．５": 12.5,
        "\u22123": -3,
        "90 s": 1.5,
        "1,1h": 66,
        "1:30:00": 90,
        "7%": 0.07,
    }.items(),
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,200", "1.200", "1 200", "1200 pcs"])
def test_a_count_has_no_decimals(text):
    assert parse_number(text, whole=True) == 1200


@pytest.mark.parametrize("text", ["1,234", "1:30"])
def test_ambiguity_is_refused(text):
    with pytest.raises(InputError, match="ambiguous"):
        parse_number(text)


@pytest.mark.parametrize("text", ["", "abc", "nan", "inf", "1,2,3", "1 5", "10²", "1_0", "3 kg"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)
