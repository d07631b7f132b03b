import copy
import gc
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import sklar


@pytest.fixture(scope="module")
def frame():
    covariance = [[1, 0.7, 0.3], [0.7, 1, -0.2], [0.3, -0.2, 1]]
    normal = np.random.default_rng(1).multivariate_normal([0, 0, 0], covariance, 2000)
    return pd.DataFrame(normal, columns=['x"); y', "b", "c"])


def test_a_vine_is_fitted_and_sampled(s, frame):
    rows = s.sample(s.select_vine(frame), 50_000, seed=3)
    assert list(rows) == list(frame) and rows.attrs["exact"] and rows.attrs["seed"] == 3
    assert_frame_equal(rows.corr("spearman"), frame.corr("spearman"), atol=0.02)


def test_a_call_gives_what_a_script_does(s):
    s.run("u = sample(clayton(theta = 2), 10_000, seed = 5)")
    assert_frame_equal(s.sample(s.clayton(theta=2), 1e4, seed=5, quasi=None), s.get("u"), check_exact=True)
    assert s.risk(s.handle("u"), levels=0.9).es == s.run("risk(u, levels = 0.9).es")


def test_handles(s):
    fit = s.fit(s.gumbel, s.sample(s.gumbel(2), 2000, seed=2))
    assert fit.theta == fit["theta"] == fit.parameters.estimate[0] == pytest.approx(2, abs=0.15)
    assert s.get(fit)["aic"] == fit.aic
    assert "aic" in dir(fit) and not hasattr(fit, "aicc")
    assert "gumbel(theta = " in repr(fit)
    assert "<img" in fit._repr_mimebundle_()[0]["text/html"]
    assert copy.deepcopy(fit) is fit
    with pytest.raises(sklar.Error, match="s.write"):
        pickle.dumps(fit)
    s.set("fits", {"one": fit})
    assert s.fits.one.aic == fit.aic


def test_functions(s):
    assert "Estimates the free parameters" in s.fit.__doc__ and "select_vine" in dir(s)
    assert list(s.table(lambda_=[1], function=2, self=3, **{"a b": 4})) == ["lambda", "function", "self", "a b"]
    s.run("function twice(x) = 2 * x\nt = 5")
    assert s.twice(x=np.arange(3)).tolist() == [0, 2, 4]
    assert s.get("t") == 5 and s.t(rho=0.5, df=4).df == 4
    with pytest.raises(AttributeError, match="did you mean gumbel"):
        s.gumble


def test_errors_have_their_place(s):
    with pytest.raises(sklar.Error, match="run:2:13"):
        s.run("a = 1\nb = sqrt(a, 2)")
    with pytest.raises(sklar.Error) as caught:
        s.sample(s.gumbel(2), n="many")
    assert '\n    sample(<family>, n = "many")\n                         ^^^^^^\n' in str(caught.value)


def test_output_notes_and_warnings(capsys):
    with sklar.Session() as s:
        assert s.run("1 + 1; print(3); 4") == 4 and s.run("a = 1") is None
        with pytest.warns(sklar.SklarWarning, match="only names a value") as caught:
            s.run("seed = 1; u = sample(gumbel(2), 5)")
        assert caught[0].filename == __file__
    printed, notes = capsys.readouterr()
    assert printed == "2\n3\n" and notes.startswith("note: no seed was given")


def test_a_warning_can_be_made_an_error():
    with sklar.Session() as s, warnings.catch_warnings():
        warnings.simplefilter("error", sklar.SklarWarning)
        with pytest.raises(sklar.SklarWarning):
            s.run("seed = 1; sample(gumbel(2), 1e6)")
        assert s.sqrt(4) == 2


def test_chunks_are_the_rows_of_the_whole(s):
    sample = s.lazy.sample(s.gumbel(2), 700_000, seed=1)
    chunks, whole = list(s.chunks(sample, 300_001)), s.get(sample)
    assert [len(chunk) for chunk in chunks] == [300_001, 300_001, 99_998]
    assert_frame_equal(pd.concat(chunks), whole, check_exact=True)
    s.set("u", sample)
    s.run("high = u.x1[u.x2 > 0.5]; labels = table(a = ['p', 'q', 'r'])")
    assert np.array_equal(np.concatenate(list(s.chunks("high", 100_000))), whole.x1[whole.x2 > 0.5])
    assert [chunk.a.tolist() for chunk in s.chunks("labels", 2)] == [["p", "q"], ["r"]]


def test_a_sample_beyond_memory(s):
    with pytest.raises(sklar.Error, match="in chunks"):
        s.sample(s.gumbel(2), 1e12, seed=1)
    first = next(s.chunks(s.lazy.sample(s.gumbel(2), 1e12, seed=1), 10))
    assert_frame_equal(first, s.sample(s.gumbel(2), 10, seed=1), check_exact=True)


def test_a_collected_handle_is_freed(s):
    handle = s.gumbel(2)
    twin = sklar._remote.Remote(s, handle._node)
    assert s.tau(twin) == 0.5
    del handle
    gc.collect()
    with pytest.raises(sklar.Error, match="has been freed"):
        s.tau(twin)


def test_two_sessions(s, tmp_path, monkeypatch):
    with sklar.Session() as other:
        s.set("mine", 1)
        assert not hasattr(other, "mine")
        model = s.over(s.gumbel(2), ["a", "b"])
        with pytest.raises(sklar.Error, match="another session"):
            other.tau(model)
        monkeypatch.chdir(tmp_path)
        s.write(model, "m.sklar")
        assert other.read(tmp_path / "m.sklar").theta == 2


def test_threads_share_a_session(s):
    def echo(k):
        return np.array_equal(s.abs(np.full(20_000, -k)), np.full(20_000, k))

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(echo, range(100)))
