import datetime
import decimal
import pathlib

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sklar

NAN_WITH_PAYLOAD = np.array([0x7FF80000000007A2], np.uint64).view(np.float64)[0]
HARD = np.array([0.1 + 0.2, -0.0, 5e-324, np.finfo(float).max, np.inf, -np.inf, np.nan, NAN_WITH_PAYLOAD])
ODD = ['x"); y', "a b", "é中😀", "back\\slash\n", "nul\0", "\u2028", "lambda", "function", ""]


def bits(numbers):
    return np.asarray(numbers, np.float64).tobytes()


def test_doubles_keep_their_bits(back):
    for returned in back(HARD), back(list(HARD)), [back(x) for x in HARD], back(pd.DataFrame({"a": HARD})).a:
        assert bits(returned) == bits(HARD)
    noise = np.random.default_rng(1).integers(0, 2**64, (70_001, 3), np.uint64).view(np.float64)
    assert bits(back(noise)) == bits(noise)


def test_names_and_strings_are_never_source(s, back):
    frame = pd.DataFrame(np.random.default_rng(1).random((3, len(ODD))), columns=ODD)
    assert_frame_equal(back(frame), frame, check_exact=True)
    assert back(ODD) == ODD
    assert back(dict(zip(ODD, ODD))) == dict(zip(ODD, ODD))
    for name in filter(None, ODD):
        s.set(name, name)
        assert s.get(name) == name


def test_each_kind_of_column(back):
    times = pd.DatetimeIndex(["2024-01-02 09:30:00.000000001", None, "2024-07-01"])
    frame = pd.DataFrame({
        "whole": [1, -2, 2**60], "nullable": pd.array([1, None, 3], "Int8"), "truth": [True, False, True],
        "maybe": pd.array([True, None, False], "boolean"), "single": np.float32([0.5, np.nan, 2]),
        "objects": [decimal.Decimal("1.5"), None, 3], "rating": pd.Categorical([10, None, 20]),
        "text": ["a", np.nan, "c"], "string": pd.array(["a", None, "c"], "string"), "none": [None] * 3,
        "spelt": ["2024-01-02", "2024-01-03", None],
        "day": [datetime.date(2024, 1, 2), None, datetime.date(1899, 1, 1)],
        "time": times, "zoned": times.tz_localize("Asia/Kolkata"), "never": pd.DatetimeIndex([None] * 3),
    })
    returned = back(frame)
    assert_frame_equal(returned.drop(columns="never"), pd.DataFrame({
        "whole": [1.0, -2, 2**60], "nullable": [1, np.nan, 3], "truth": [1.0, 0, 1], "maybe": [1, np.nan, 0],
        "single": [0.5, np.nan, 2], "objects": [1.5, np.nan, 3], "rating": ["10", None, "20"],
        "text": ["a", None, "c"], "string": ["a", None, "c"], "none": [None] * 3, "spelt": frame.spelt,
        "day": pd.to_datetime(frame.day), "time": times, "zoned": frame.zoned.dt.tz_convert("UTC"),
    }), check_exact=True)
    assert returned.never.isna().all()


def test_an_index_is_no_variable(s, back):
    frame = s.sample(s.gumbel(2), 50, seed=1)
    assert list(back(frame.iloc[::-2])) == ["x1", "x2"]
    assert list(back(frame.set_index("x1", drop=False))) == ["x1", "x2"]
    by_year = frame.set_index(pd.RangeIndex(1950, 2000, name="year"))
    assert back(by_year).year[0] == "1950"
    assert s.fit(s.gumbel, by_year).theta == s.fit(s.gumbel, frame).theta
    both = frame.set_index([pd.period_range("2020-01", periods=50, freq="M"), pd.Index(["a", "b"] * 25)])
    assert back(both).iloc[1, :2].tolist() == [pd.Timestamp("2020-02-01"), "b"]


def test_dates_in_an_index_order_the_rows(s):
    newest_first = pd.Series([4.0, 2, 1], pd.date_range("2024-01-01", periods=3, tz="Asia/Tokyo")[::-1], name="p")
    assert s.log_returns(newest_first) == pytest.approx([np.log(2)] * 2)
    returns = s.log_returns(newest_first.to_frame())
    assert returns.p.tolist() == pytest.approx([np.log(2)] * 2)
    assert sorted(returns.date.dt.day) == [2, 3]


def test_names_in_an_index_are_matched(s, back):
    model = s.over(s.clayton(2, rotate=90), ["a", "b"])
    assert s.pdf(model, pd.Series({"b": 0.2, "a": 0.9})) == s.pdf(model, [0.9, 0.2])
    square = pd.DataFrame([[1.0, 2.0], [3.0, 4.0]], ["a", "b"], ["a", "b"])
    assert_frame_equal(back(square), square)
    assert s.run('x["a", "b"]') == 2


def test_labels_of_columns(back):
    assert list(back(pd.DataFrame([[1, 2]]))) == ["0", "1"]
    assert list(back(pd.DataFrame({("close", "a"): [1], ("open", ""): [2]}))) == ["close.a", "open"]


def test_empty_values(back):
    frame = pd.DataFrame({"a": np.array([]), "b": np.array([], object)})
    assert_frame_equal(back(frame), frame)
    assert back(pd.DataFrame({"b": ["only text"]})).b.tolist() == ["only text"]
    assert back(np.array([])).shape == (0,)
    assert back([[], {}, "", False]) == [[], {}, "", False]


@pytest.mark.parametrize("dtype", ["?", "i1", "u8", ">i4", "f2", "f4", ">f8", "g", "O"])
def test_arrays_of_any_layout(back, dtype):
    array = (np.arange(24).reshape(6, 4) % 5).astype(dtype)
    for view in array, np.asfortranarray(array), array[::-2, 1::2], array.T, array[::-1, 0], array[1, 1, ...]:
        assert np.array_equal(back(view), view.astype(float))


def test_other_arrays(s, back):
    assert back(np.array([True, False])).dtype == bool
    assert back(np.array(["a", "é"])).tolist() == ["a", "é"]
    assert bits(back(np.ma.array([1, 2], mask=[False, True]))) == bits([1, np.nan])
    assert back(np.array([(1, "a")], [("n", "i4"), ("t", "U1")])).iloc[0].tolist() == [1, "a"]
    days = np.array(["2024-01-02", "NaT"], "M8[D]")
    assert np.array_equal(back(days), days, equal_nan=True)
    assert s.tau(s.gaussian(corr=np.array([[1, 0.5], [0.5, 1]]))) == pytest.approx(1 / 3)


def test_results_are_the_users_own(s, back):
    frame = back(pd.DataFrame({"a": [1.0, 2]}))
    frame.iloc[0, 0] = 9
    assert s.run("x.a[1]") == 1


def test_plain_values(back):
    value = {"n": 3, "yes": np.True_, "path": pathlib.PurePosixPath("a/b"), "day": datetime.date(2024, 1, 2),
             "nested": ({1: range(2)}, "s"), "lambda": 0.5}
    record = back(value)
    assert record == {"n": 3, "yes": True, "path": "a/b", "day": "2024-01-02",
                      "nested": [{"1": [0, 1]}, "s"], "lambda": 0.5}
    assert record.yes is True and record.lambda_ == 0.5 and not hasattr(record, "no")
    assert np.isnan(back([None, pd.NA])).all()


def cycle():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize("value, message", [
    (pd.DataFrame(), "at least one column"),
    (pd.DataFrame([[1, 2]], columns=["a", "a"]), 'two columns are named "a"'),
    (pd.DataFrame({"a": [1, "b"]}), "column 'a' holds int and str"),
    (pd.DataFrame({"a": [2**53 + 1]}), "column 'a': no double is exactly 9007199254740993"),
    (pd.DataFrame({"a": pd.to_timedelta([1])}), "column 'a' holds Timedelta"),
    (10**400, "no double is exactly"),
    (np.array([1j]), "complex"),
    (np.zeros((2, 2, 2)), "3 dimensions"),
    ({1: 1, "1": 2}, "twice"),
    ("\ud800", "no Unicode character"),
    ({1}, "no value for the type set"),
    (len, "define the function in the session"),
    (cycle(), "hold itself"),
], ids=lambda value: type(value).__name__)
def test_what_cannot_be_sent_is_refused(back, value, message):
    with pytest.raises(sklar.Error, match=message):
        back(value)
    assert back(1) == 1
