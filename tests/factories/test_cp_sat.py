"""The peer `cp-sat` states the same problem as Horda, or refuses it."""

import dataclasses
import importlib.util

import naive_factory
import pytest

import horda


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_optimum_of_what_it_can_state(seed):
    """With no time of 0, since PyJobShop lets such an operation do without its tool."""
    arguments = naive_factory.random_arguments(seed, 2, 6)
    arguments["processing"] = [
        {name: time + 1 for name, time in own.items()} for own in arguments["processing"]
    ]
    arguments["machines"] = [
        dataclasses.replace(each, closed=(), pinned=(), running=False) for each in arguments["machines"]
    ]
    if "setups" in arguments:
        arguments |= {"tools": None, "tool_copies": None}
    factory = horda.Instance(**arguments)
    schedule = horda.solve(factory, method="cp-sat")
    assert schedule.objective == horda.solve(factory, method="exact").objective
    assert schedule.optimal == (schedule.objective == (schedule.lower_bound or 0))


@pytest.mark.parametrize("options", [{}, {"wmax": 5}, {"family": "colours"}])
def test_it_takes_the_simpler_problems_too(options):
    jobs = horda.generate(6, **options)
    assert horda.solve(jobs, method="cp-sat").objective == horda.solve(jobs).objective


def test_operations_that_take_no_time_keep_their_links():
    assert horda.solve([0, 0, 0], [0, 1, 2], "cp-sat", after=[[1], [2], []]).order == [2, 1, 0]


@pytest.mark.parametrize(
    ("factory", "words"),
    [
        (horda.generate(20, family="machine-shop"), "cp-sat cannot use closed periods"),
        (
            horda.Instance([2, 3, 4], [1, 1, 1], machines=2, tools=["die"] * 3, setups=[1, 2, 3]),
            "hold a tool",
        ),
        (horda.generate(2000, family="colours"), "setups between more than"),
        (horda.Instance([10**13, 2], [0, 0]), "so many digits"),
    ],
)
def test_it_refuses_what_it_cannot_state(factory, words):
    with pytest.raises(horda.UsageError, match=words):
        horda.solve(factory, method="cp-sat")


def test_no_plan_of_hordas_passes_for_one_of_its_own():
    with pytest.raises(horda.UsageError, match="found no plan"):
        horda.solve(horda.generate(300, family="job-shop"), method="cp-sat@0")


def test_without_its_package_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(horda.UsageError, match="pip install pyjobshop"):
        horda.solve([1, 2], [0, 0], method="cp-sat")
