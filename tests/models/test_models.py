import pickle

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs


@pytest.mark.parametrize("beta", [{1: 0.1, 3: 0.3}, pd.Series({1: 0.1, 3: 0.3}), lambda order: order / 10])
def test_rates_by_order(beta):
    assert hs.SIS(beta).table([1, 3]).to_dict("list") == {"beta": [0.1, 0.3], "theta": [1, 1]}


@pytest.mark.parametrize(
    ("theta", "expected"), [("any", [1, 1]), ("all", [1, 4]), (3, [3, 3]), ({1: 1, 4: "all"}, [1, 4])]
)
def test_thresholds_by_order(theta, expected):
    assert hs.SIS(1, theta).table([1, 4])["theta"].tolist() == expected


def test_the_linear_family():
    model = pickle.loads(pickle.dumps(hs.SIS.linear(0.2, b=0.5, theta0=0.5, alpha=3)))
    table = model.table([1, 2, 3, 4])
    assert table["beta"].tolist() == pytest.approx([0.2, 0.3, 0.4, 0.5])
    assert table["theta"].tolist() == [1, 2, 2, 3]
    assert model.alpha == 3


def test_a_model_keeps_its_own_copy_of_a_mapping():
    rates = {1: 0.1}
    model = hs.SIS(rates)
    rates[1] = -5
    assert model.table([1])["beta"].item() == 0.1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: hs.SIS(-0.1), "beta must not be negative"),
        (lambda: hs.SIS(np.nan), "beta must be finite"),
        (lambda: hs.SIS({2: np.inf}), "beta at order 2 must be finite"),
        (lambda: hs.SIS(1e200), "at most"),
        (lambda: hs.SIS("0.1"), "must be a number"),
        (lambda: hs.SIS([0.1, 0.2]), "mapping"),
        (lambda: hs.SIS({0: 0.1}), "order in beta must be at least 1"),
        (lambda: hs.SIS(1, alpha=-1), "alpha"),
        (lambda: hs.SIS(1, theta=0), "at least 1"),
        (lambda: hs.SIS(1, theta=0.5), "whole number"),
        (lambda: hs.SIS(1, theta="most"), "'all'"),
        (lambda: hs.SIS.linear(0.1, theta0=-1), "theta0"),
        (lambda: hs.SIS.linear(0.1, b=-1).table([1, 3]), "beta at order 3 must not be negative"),
        (lambda: hs.SIS({1: 0.1}).table([1, 2, 5]), "orders 2, 5"),
        (lambda: hs.SIS(lambda size, infected: 1), r"beta must be a function of \(order\).*from_rate"),
        (lambda: hs.SIS(1, lambda: 1), r"theta must be a function of \(order\)"),
        (lambda: hs.DiscreteSIS(p_infect=lambda a, b: 1, p_recover=1), r"p_infect must be a function of \(order\)"),
        (lambda: hs.SIS(np.vectorize(lambda a, b: 1)).table([1]), r"beta\(1\) failed"),
        (lambda: hs.SIS.from_rate(np.vectorize(lambda a: 1)).rates(2), r"rate\(2, 0\) failed"),
        (lambda: hs.SIS(lambda order: 1 / (order - 1)).table([1]), r"beta\(1\) failed"),
        (lambda: hs.theory.curve(lambda a, b: None, [1]), r"solver must be a function of \(value\)"),
        (lambda: hs.theory.MeanField.plot_curve([[1, 2]], lambda: None, [1]), r"model must be a function of \(value\)"),
    ],
)
def test_bad_models_are_named(make, message):
    with pytest.raises(hs.HypersisError, match=message):
        make()


@pytest.mark.parametrize(
    "make", [lambda: hs.SIS(lambda size: 1 / size), lambda: hs.SIS.from_rate(lambda infected, size: infected)]
)
def test_a_function_that_expects_other_arguments_gets_a_warning(make):
    with pytest.warns(hs.HypersisWarning, match="names its arguments"):
        make()
