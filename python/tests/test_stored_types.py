"""Types that a file or a data frame stores as something else, from independent writers."""

import base64
import datetime as dt
import json
import struct
import subprocess
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import qprod

Command = Callable[[str], str]


def ended(line: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["qprod", *line.split()], capture_output=True, text=True, timeout=120)


def refusal(line: str) -> str:
    done = ended(line)
    assert done.returncode == 2 and "panicked" not in done.stderr, done.stderr
    return done.stderr


def with_metadata(table: pa.Table, metadata: dict[str, str]) -> None:
    """Writes the file `t` with no metadata but this."""
    with pq.ParquetWriter("t", table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(metadata)


def arrow_schema(**types: pa.DataType) -> str:
    return base64.b64encode(pa.schema(types).serialize()).decode()


@pytest.mark.parametrize("writer", ["pandas", "polars", "notes of pandas alone"])
def test_a_duration_is_refused_by_name(command: Command, writer: str) -> None:
    frame = pd.DataFrame({"stay": pd.to_timedelta([5], "D"), "nights": [5]})
    if writer == "pandas":
        frame.to_parquet("t")
    elif writer == "polars":
        pl.from_pandas(frame).write_parquet("t")
    else:
        table = pa.table(frame)
        with_metadata(table, {"pandas": table.schema.metadata[b"pandas"].decode()})
    assert "column 'stay': the column has the type Duration" in refusal("dot t t --column stay")
    assert command("dot t t --column nights") == "25\n"


@pytest.mark.parametrize("frequency", ["D", "M", "Q", "Y"])
def test_periods_read_as_pandas_writes_them(command: Command, frequency: str) -> None:
    periods = pd.period_range("1969-10-30", periods=5, freq=frequency)
    pd.DataFrame({"k": periods}).to_parquet("t")
    assert sorted(command("intersect t t --key k").split()) == [str(each) for each in periods]


@pytest.mark.parametrize("frequency", ["W", "Q-MAR", "h"])
def test_other_periods_are_refused(command: Command, frequency: str) -> None:
    pd.DataFrame({"k": pd.period_range("2024-01-01", periods=2, freq=frequency)}).to_parquet("t")
    assert "periods" in refusal("intersect t t --key k")


@pytest.mark.parametrize(
    ("kind", "stored", "text"),
    [
        (pa.timestamp("s"), 86_401, "1970-01-02 00:00:01"),
        (pa.date64(), 86_400_000, "1970-01-02"),
        (pa.time32("s"), 61, "00:01:01"),
    ],
)
def test_times_stored_as_bare_integers(
    command: Command, kind: pa.DataType, stored: int, text: str
) -> None:
    with_metadata(pa.table({"k": [stored]}), {"ARROW:schema": arrow_schema(k=kind)})
    assert command("intersect t t --key k") == f"{text}\n"


def test_a_schema_that_is_cut_short_never_gives_raw_integers(command: Command) -> None:
    schema = arrow_schema(k=pa.string(), v=pa.duration("s"))
    for length in range(4, len(schema), 20):
        with_metadata(pa.table({"k": ["ash"], "v": [5]}), {"ARROW:schema": schema[:length]})
        assert "uration" in refusal("dot t t --column v")
    assert command("intersect t t --key k") == "ash\n"


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd"])
def test_page_checksums_are_checked(command: Command, compression: str, version: str) -> None:
    form = {"compression": compression, "data_page_version": version, "use_dictionary": False}
    pq.write_table(pa.table({"v": [3, 4]}), "t", write_page_checksum=True, **form)
    assert command("dot t t") == "25\n"
    chunk = pq.read_metadata("t").row_group(0).column(0)
    damaged = bytearray(Path("t").read_bytes())
    damaged[chunk.data_page_offset + chunk.total_compressed_size - 1] ^= 1
    Path("t").write_bytes(damaged)
    assert "checksum" in refusal("dot t t")


def test_a_dictionary_offset_of_0_is_none(command: Command) -> None:
    pq.write_table(pa.table({"v": [3, 4]}), "t", use_dictionary=False, write_statistics=False)
    whole = Path("t").read_bytes()
    # In Thrift, field 11 goes between field 9, the data's offset of 4, and field 13.
    body = whole[:-8].replace(b"\x26\x08\x49", b"\x26\x08\x26\x00\x29")
    (footer,) = struct.unpack("<I", whole[-8:-4])
    Path("t").write_bytes(body + struct.pack("<I", footer + 2) + b"PAR1")
    assert pq.read_metadata("t").row_group(0).column(0).dictionary_page_offset == 0
    assert command("dot t t") == "25\n"


@pytest.mark.parametrize("plaintext_footer", [True, False])
def test_encrypted_columns_are_named(command: Command, plaintext_footer: bool) -> None:
    encryption = pytest.importorskip("pyarrow.parquet.encryption")

    class Keys(encryption.KmsClient):  # type: ignore[name-defined,misc]
        def wrap_key(self, key: bytes, master: str) -> bytes:
            return base64.b64encode(key)

    wanted = encryption.EncryptionConfiguration(
        footer_key="footer", column_keys={"column": ["secret"]}, plaintext_footer=plaintext_footer
    )
    factory = encryption.CryptoFactory(lambda _: Keys())
    properties = factory.file_encryption_properties(encryption.KmsConnectionConfig(), wanted)
    pq.write_table(pa.table({"secret": [1], "v": [3]}), "t", encryption_properties=properties)
    assert "encrypted" in refusal("dot t t --column secret")
    if plaintext_footer:
        assert command("dot t t --column v") == "9\n"


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_a_stata_file_is_named(command: Command, version: Any) -> None:
    pd.DataFrame({"k": [1]}).to_stata("t", version=version)
    assert "is a Stata file" in refusal("intersect t t --key k")


# Midnight in London's summer is on the day before in UTC.
BIRTHDAYS = [dt.datetime(1985, month, 23, tzinfo=ZoneInfo("Europe/London")) for month in (1, 7)]
DAYS = ["1985-01-23", "1985-07-23"]


@pytest.mark.parametrize("int96", [False, True])
def test_parquet_times_in_utc_move_to_the_zone(command: Command, int96: bool) -> None:
    pq.write_table(pa.table({"k": BIRTHDAYS}), "t", use_deprecated_int96_timestamps=int96)
    job = "intersect t t --key k --key-kind date"
    unmoved = ended(job)
    assert sorted(unmoved.stdout.split()) == ["1985-01-23", "1985-07-22"]
    given = [line for line in unmoved.stderr.splitlines() if line.startswith("warning:")]
    assert given and all("--time-zone" in line for line in given)
    assert sorted(command(f"{job} --strict --time-zone Europe/London").split()) == DAYS


def test_parquet_times_in_utc_earn_a_warning_as_text_too(command: Command) -> None:
    pq.write_table(pa.table({"k": BIRTHDAYS}), "t")
    assert "read in UTC" in refusal("intersect t t --key k --strict")


@pytest.mark.parametrize(
    "make",
    [
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns, dtype=object),
        lambda columns: pd.DataFrame(columns).astype("category"),
        lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
        pl.DataFrame,
        pa.table,
        lambda columns: pd.Series(columns["k"]),
        lambda columns: pl.Series(columns["k"]),
        lambda columns: columns["k"],
    ],
)
def test_a_data_frames_times_keep_their_zone(make: Callable[[Any], Any]) -> None:
    frame, days = make({"k": [*BIRTHDAYS, None]}), [*DAYS, "1985-01-22", "1985-07-22"]

    def common(**options: Any) -> list[Any]:
        return sorted(qprod.intersect(frame, days, key_kind="date", **options))

    with pytest.warns(UserWarning, match="time_zone"):
        assert common() == DAYS
    warnings.simplefilter("error")
    assert common(time_zone="UTC") == ["1985-01-23", "1985-07-22"]
    assert common(time_zone="Europe/London") == DAYS


@pytest.mark.parametrize("number", ["nan", "inf", "-inf"])
def test_the_numbers_that_python_adds_to_json_are_named(command: Command, number: str) -> None:
    Path("t.jsonl").write_text(json.dumps({"v": float(number)}))
    assert "NaN or Infinity" in refusal("dot t.jsonl t.jsonl --column v")
