"""What the Algorithms page says of a result, against figures worked out by hand."""

from dataclasses import replace

import wdmsim
from wdmsim.engine.problem import Objective
from wdmsim.engine.registry import algorithm_named
from wdmsim.planning.instances import Recipe
from wdmsim.planning.ranking import AlgorithmRun, new_ranking
from wdmsim.ui.algorithms import words


def ranking_of(recipe, objective, *names):
    ranking = new_ranking(recipe.scenario(), Objective(objective))
    plans = [wdmsim.plan(ranking.scenario, objective, name) for name in names]
    ran = tuple(AlgorithmRun(algorithm_named(plan.algorithm), plan) for plan in plans)
    return replace(ranking, ran=ran, waiting=())


def test_a_guarantee_is_given_with_its_ratio_and_its_arithmetic():
    ranking = ranking_of(Recipe("star-triangle", 4), "min-wavelengths", "exact", "bin-colour")
    assert dict(words.about(ranking, "bin-colour"))["Its guarantee here."] == (
        "29 wavelengths, or 2.42 times the lower bound of 12. With K = 8, 4K − 3 = 29."
    )


def test_a_share_is_given_for_the_channels_at_hand():
    recipe = Recipe("star-triangle", 4, wavelengths=2)
    ranking = ranking_of(recipe, "max-accepted", "greedy-packing")
    text = dict(words.about(ranking, "greedy-packing"))["Its guarantee here."]
    assert "or 1/2.29 of the upper bound of 3" in text
    assert "1 − (1 − 1/4)^2 = 0.4375. That share of 3, which no plan can pass, is 1.31." in text


def test_a_rounding_with_nothing_to_round_takes_no_credit():
    names = "lp-round-up", "tree-three-halves"
    ranking = ranking_of(Recipe("star-triangle", 4), "min-wavelengths", *names)
    assert words.answer(ranking).startswith("12 wavelengths by tree-three-halves")
    assert words.best_paper(ranking).algorithm == "tree-three-halves"
    assert "first-fit's plan" in dict(words.about(ranking, "lp-round-up"))["Its result here."]
