import pytest
from hypothesis import given
from hypothesis import strategies as st

from bn.errors import InputError
from bn.reading.numbers import number_of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,25", 0.25), ("25%", 0.25), ("2,5 %", 0.025), ("1,6E-03", 0.0016), (".5", 0.5),
        ("5'650", 5650), ("5’650.5", 5650.5), ("5\u00a0650", 5650), ("1.234,5", 1234.5),
        ("1,234.5", 1234.5), ("1.234.567", 1234567), ("0.125", 0.125), ("1234,567", 1234.567),
        ("−3", -3), ("1/4", 0.25), (" +7 ", 7),
    ],
)  # fmt: skip
def test_a_text_that_has_one_reading(text, value):
    assert number_of(text) == value


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "nan",
        "inf",
        "1e999",
        "1_000",
        "1,2,3",
        "12'34",
        "1.2.3",
        "0x10",
        "5 kg",
        "1/0",
        True,
        10**400,
    ],
)
def test_what_is_no_finite_number(cell):
    with pytest.raises(InputError, match="expected a"):
        number_of(cell)


@pytest.mark.parametrize(("text", "point", "comma"), [("5.650", 5.65, 5650), ("5,650", 5650, 5.65)])
def test_a_text_with_two_readings_needs_the_decimal_mark(text, point, comma):
    with pytest.raises(InputError, match=r"as 5\.65 or as 5650"):
        number_of(text)
    assert (number_of(text, mark="."), number_of(text, mark=",")) == (point, comma)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_comes_back_under_either_mark(value):
    assert number_of(repr(value), mark=".") == value
    assert number_of(repr(value).replace(".", ","), mark=",") == value
