"""Finished tables, as files and frames."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import polars as pl
import pytest

import gitamer as gm
from gitamer._cli import main

LAYOUTS = Path(__file__).with_name("data") / "layouts"
BOOK = "id,kind,strike,maturity,spot,vol,exercise_type\n=1+1,put,100,1,102.5,0.27,European\n"


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".csv.gz", ".parquet", ".xlsx"])
@pytest.mark.parametrize(
    ("command", "source", "column"),
    [("price", "year.csv", "price"), ("price", "put.csv", "price"), ("chain", "cboe_index.csv", "implied_vol")],
)
def test_our_output_reads_back_in(command, source, column, suffix, tmp_path):
    flags = ["--rate", "0.04", "--valuation", "2026-03-16 15:00", "-o"]
    paths = [LAYOUTS / source, *(tmp_path / f"{i}{suffix}" for i in range(3))]
    for i in range(3):
        assert main([command, str(paths[i]), *flags, str(paths[i + 1])]) == 0
    read = {".parquet": pd.read_parquet, ".xlsx": pd.read_excel, ".tsv": pd.read_table}.get(suffix, pd.read_csv)
    assert read(paths[3])[column].tolist() == pytest.approx(read(paths[1])[column].tolist(), abs=1e-8)


@pytest.mark.parametrize("name", ["out.json", "out.xls", "out.csv.zip", "out.json.gz", "out.feather"])
def test_another_format_is_refused(name, saved, capsys):
    output = saved(BOOK).with_name(name)
    assert main(["price", str(saved(BOOK)), "--rate", "0.04", "-o", str(output)]) == 2
    assert "the formats are" in capsys.readouterr().err
    assert not output.exists()


def test_a_replaced_workbook_keeps_its_permissions_and_holds_no_formula(saved):
    output = saved("old", "out.xlsx")
    output.chmod(0o600)
    assert main(["price", str(saved(BOOK)), "--rate", "0.04", "-o", str(output)]) == 0
    assert output.stat().st_mode & 0o777 == 0o600
    sheet = openpyxl.load_workbook(output).active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["B1"].value) == ("=1+1", "s", "exercise_type")


def test_kept_columns_keep_their_types(tmp_path):
    kept = pl.DataFrame(
        {
            "id": [2**62 + 1, None],
            "small": pl.Series([1, None], dtype=pl.UInt8),
            "flag": [True, None],
            "traded": [dt.date(2026, 1, 2), None],
            "cost": [Decimal("1.10"), None],
            "desk": pl.Series(["a", None], dtype=pl.Enum(["a", "b"])),
            "weight": [1234567.890123, None],
        }
    )
    book = kept.with_columns(kind=pl.lit("put"), strike=100, maturity=1, spot=100, vol=0.2)
    result = gm.price_book(book, rate=0.04)
    assert (result[kept.columns].schema, result[kept.columns].rows()) == (kept.schema, kept.rows())
    assert result.attrs["rate"].startswith("0.04")
    book.write_parquet(tmp_path / "in.parquet")
    for name in ("out.parquet", "out.csv"):
        assert main(f"price {tmp_path}/in.parquet --rate 0.04 -o {tmp_path}/{name}".split()) == 0
    assert pl.read_parquet(tmp_path / "out.parquet")[kept.columns].rows() == kept.rows()
    assert pl.read_csv(tmp_path / "out.csv")["id", "weight"].rows() == kept["id", "weight"].rows()
