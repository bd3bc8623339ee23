import csv
import io

import numpy as np
import pandas as pd
import pytest

from pyhypersis._base._csv import write_csv


def written(table):
    file = io.BytesIO()
    write_csv(table, file)
    return list(csv.reader(io.StringIO(file.getvalue().decode(), newline="")))


@pytest.mark.parametrize("dtype", [object, str, "category"])
def test_a_formula_stays_text(dtype):
    labels = ["=1+1", "+a", "-5", "@SUM(A1)", "\t=a", " =a", "'=1+1"]
    table = pd.DataFrame({"=header": pd.Series(labels, dtype=dtype)})
    assert written(table) == [["'" + text] for text in ["=header", *labels]]


def test_other_text_comes_back_unchanged():
    labels = ["a=b", "Lee, Cy", 'say "hi"', "a\n=b", "a\r=b", "Zoë", "'t Hooft", "007", "nan", ""]
    assert written(pd.DataFrame({"n": 1, "node": labels}))[1:] == [["1", label] for label in labels]


def test_numbers_stay_numbers_and_groups_are_json():
    table = pd.DataFrame({"a": [-5, 2**62], "b": [-0.1 - 0.2, np.nan], "c": [-1, ("=é", 2)]})
    assert written(table)[1:] == [["-5", "-0.30000000000000004", "-1"], [str(2**62), "", '["=é", 2]']]


@pytest.mark.parametrize("n_rows", [0, 100_001])
def test_every_row_is_written_once(n_rows):
    table = pd.DataFrame({"a": range(n_rows), "b": 0.5, "c": 0})
    assert written(table) == [["a", "b", "c"], *([str(row), "0.5", "0"] for row in range(n_rows))]
