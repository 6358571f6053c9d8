"""Phone numbers of every region, against libphonenumber's port in Python."""

import random
import warnings
from collections.abc import Iterator

import phonenumbers
import pytest
from phonenumbers import PhoneNumber, PhoneNumberFormat, format_number

import qprod

REGIONS = sorted(phonenumbers.SUPPORTED_REGIONS)


def valid_numbers(region: str) -> Iterator[PhoneNumber]:
    """Each service's example with other last digits, and numbers that start as the country code."""
    draw, code = random.Random(region), phonenumbers.country_code_for_region(region)

    def filled(start: str, length: int) -> str:
        return start + "".join(draw.choices("0123456789", k=length - len(start)))

    nationals = [filled(str(code), length) for length in range(6, 13) for _ in range(12)]
    for service in sorted(phonenumbers.supported_types_for_region(region)):
        example = phonenumbers.example_number_for_type(region, service)
        assert example is not None
        digits = phonenumbers.national_significant_number(example)
        nationals += [filled(digits[:-4], len(digits)) for _ in range(4)]
    for national in nationals:
        number = phonenumbers.parse(f"+{code}{national}")
        if phonenumbers.is_valid_number_for_region(number, region):
            yield number


def e164(number: PhoneNumber) -> str:
    return format_number(number, PhoneNumberFormat.E164)


def misread(cells: dict[str, str], region: str) -> list[tuple[str, str, str]]:
    """The cells that do not become the numbers that they are mapped to."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")

        def keys(some: list[str]) -> list[str]:
            # A sound number keeps a column of one doubtful cell from being refused.
            both = [*some, "+442079460999"]
            return qprod.intersect(both, both, key_kind="phone", region=region)

        if set(keys(list(cells))) == {*cells.values(), "+442079460999"}:
            return []
        return [(region, cell, key) for cell, key in cells.items() if key not in keys([cell])]


def test_national_numbers_are_read_as_libphonenumber_reads_them() -> None:
    wrong, like_their_code = [], set()
    for region in REGIONS:
        cells = {}
        for number in valid_numbers(region):
            digits = phonenumbers.national_significant_number(number)
            if digits.startswith(str(number.country_code)):
                like_their_code.add(region)
            national = format_number(number, PhoneNumberFormat.NATIONAL)
            for cell in (national, digits, e164(number)[1:]):
                try:
                    parsed = phonenumbers.parse(cell, region)
                except phonenumbers.NumberParseException:
                    continue
                if parsed == number:
                    cells[cell] = e164(number)
        wrong += misread(cells, region)
    assert {"BR", "PL", "IN", "IT", "DE"} <= like_their_code
    assert wrong == []


@pytest.mark.parametrize("dialled_in", ["US", "DE", "AU", "international"])
def test_numbers_from_abroad_are_read_as_libphonenumber_reads_them(dialled_in: str) -> None:
    cells = {}
    for number in (number for region in REGIONS for number in valid_numbers(region)):
        cells[format_number(number, PhoneNumberFormat.INTERNATIONAL)] = e164(number)
        if dialled_in == "international":
            cells[e164(number)[1:]] = e164(number)
        else:
            cell = phonenumbers.format_out_of_country_calling_number(number, dialled_in)
            cells[cell] = e164(phonenumbers.parse(cell, dialled_in))
    assert len(cells) > 5000
    assert misread(cells, dialled_in) == []


def test_a_number_that_may_start_with_its_country_code_earns_a_warning() -> None:
    cells = ["49211123456", "030 123456"]
    with pytest.warns(UserWarning, match='region="international"'):
        found = qprod.intersect(cells, cells, key_kind="phone", region="DE")
    assert found == sorted(e164(phonenumbers.parse(cell, "DE")) for cell in cells)
