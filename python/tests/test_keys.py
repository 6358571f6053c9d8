"""Kinds of key against independent libraries, and warnings in Python."""

import datetime
import warnings

import phonenumbers
import pytest

import qprod


def cleaned(cells, kind, **reading):
    return qprod.intersect(cells, cells, key_kind=kind, strict=True, **reading)


def example_numbers(region):
    kinds = phonenumbers.PhoneNumberType
    found = [
        phonenumbers.example_number_for_type(region, k)
        for k in (kinds.FIXED_LINE, kinds.MOBILE, kinds.TOLL_FREE)
    ]
    return [number for number in found if number is not None]


def test_every_regions_phone_numbers_are_libphonenumbers():
    form, wrong = phonenumbers.PhoneNumberFormat, []
    for region in sorted(phonenumbers.SUPPORTED_REGIONS):
        for number in example_numbers(region):
            for cell, dialled_in in [
                (phonenumbers.format_number(number, form.NATIONAL), region),
                (phonenumbers.format_number(number, form.INTERNATIONAL), "GB"),
                (phonenumbers.format_out_of_country_calling_number(number, "US"), "US"),
                (phonenumbers.format_out_of_country_calling_number(number, "DE"), "DE"),
            ]:
                expected = phonenumbers.format_number(number, form.E164)
                try:
                    found = cleaned([cell], "phone", region=dialled_in)
                except ValueError as error:
                    found = str(error)
                if found != [expected]:
                    wrong.append((cell, dialled_in, expected, found))
    assert wrong == []


@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m-%d-%Y %H:%M", "%Y%m%d", "%d %b %Y", "%A, %B %d, %Y", "%d.%m.%Y"]
)
def test_every_day_of_four_years_is_read_as_strftime_wrote_it(spelling):
    days = [datetime.date(1999, 1, 1) + datetime.timedelta(n) for n in range(1461)]
    for sample in days, days[40:50] + days[13:14]:
        cells = [day.strftime(spelling) for day in sample]
        assert cleaned(cells, "date") == sorted(day.isoformat() for day in sample)


def test_a_warning_is_a_user_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="a, index 1.*missing='NULL'") as caught:
        assert qprod.intersect(["x", "NULL"], ["x"]) == ["x"]
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match='key_kind="number"'):
        assert qprod.intersect(["007"], [7]) == []


def test_strict_and_filters_turn_a_warning_into_a_refusal():
    with pytest.raises(ValueError, match="missing"):
        qprod.intersect(["x", "NULL"], ["x"], strict=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning):
            qprod.intersect(["x", "NULL"], ["x"])
        assert qprod.intersect(["x", "NULL"], ["x", "null"], missing="Null") == ["x"]
        assert qprod.dot({"007": 2}, {"7.0": 3}, universe=[7], key_kind="number") == 6
        assert qprod.intersect([("Zoë", "a-1")], [("zoe", "A1")], key_kind=["name", "id"])
