"""Keys that stand for "unknown" or for another day, against Python's own hashes and zones."""

import base64
import datetime as dt
import hashlib
import random
import uuid
import zoneinfo

import pandas as pd
import pytest

import qprod

HASHES = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"]
HASHES += ["sha3_256", "sha3_512", "blake2b", "blake2s"]
BLANKS = ["", " ", "\n", "null", "NULL", "Null", "none", "None", "nan", "NaN"]
BLANKS += ["NA", "n/a", "N/A", "undefined", "unknown"]


def spellings(digest: bytes) -> list[str]:
    return [
        digest.hex(),
        digest.hex()[:16],
        f"0x{digest.hex().upper()}",
        f"\\x{digest.hex()}",
        str(uuid.UUID(bytes=digest[:16])),
        base64.b64encode(digest).decode(),
        base64.urlsafe_b64encode(digest).decode().rstrip("="),
    ]


@pytest.mark.parametrize("name", HASHES)
def test_the_hash_of_a_blank_is_named_in_every_spelling(name: str) -> None:
    people = [hashlib.new(name, f"{n}@example.org".encode()).digest() for n in range(200)]
    sound = [cell for digest in people for cell in spellings(digest)]
    assert qprod.intersect(sound, sound, count=True, strict=True) == len(set(sound))
    for blank in BLANKS:
        for cell in spellings(hashlib.new(name, blank.encode()).digest()):
            with pytest.raises(ValueError, match="is the hash of .*missing="):
                qprod.intersect([sound[0], cell], sound[:1], strict=True)


def test_a_data_frame_gets_the_same_warnings_as_a_file() -> None:
    born = pd.to_datetime(["1900-01-01", "1900-01-01", "1971-03-04"])
    people = pd.DataFrame({"born": born, "id": [999_999_999, 481_207_731, 190_550_262]})
    with pytest.raises(ValueError, match="1900-01-01.*missing="):
        qprod.link(people, people, match="born:date", count=True, strict=True)
    with pytest.raises(ValueError, match="repeats one digit.*missing="):
        qprod.table(people, people, key="id", strict=True)
    floats = pd.DataFrame({"id": ["1234.0", None, "77.0"]})
    found = qprod.intersect(floats, ["1234", "12340", "77"], key="id", key_kind="id", strict=True)
    assert found == ["1234", "77"]


@pytest.mark.parametrize("name", ["Europe/London", "America/St_Johns", "Pacific/Apia", "UTC"])
def test_a_time_falls_on_the_day_that_zoneinfo_gives(name: str) -> None:
    draw, cells, days = random.Random(name), [], []
    for index in range(2000):
        offset = dt.timezone(dt.timedelta(minutes=15 * draw.randint(-48, 56)))
        start = dt.datetime(1972, 1, 3, tzinfo=offset)
        moment = start + dt.timedelta(days=9 * index, minutes=draw.randrange(1440))
        spelling = draw.choice(["%Y-%m-%dT%H:%M:%S%z", "%d %b %Y %I:%M %p %z", "%Y%m%d%H%M%z"])
        cells.append(moment.strftime(spelling))
        days.append(moment.astimezone(zoneinfo.ZoneInfo(name)).date().isoformat())
    assert qprod.intersect(cells, cells, key_kind="date", time_zone=name, strict=True) == days
    with pytest.raises(ValueError, match="time_zone"):
        qprod.intersect(cells, cells, key_kind="date", strict=True)


def test_a_year_of_two_digits_is_read_as_strptime_reads_it() -> None:
    cells = [f"17/05/{year:02}" for year in range(100)]
    days = sorted(dt.datetime.strptime(cell, "%d/%m/%y").date().isoformat() for cell in cells)
    assert qprod.intersect(cells, cells, key_kind="date", latest_year=2068, strict=True) == days
