import pickle
from datetime import datetime

import wdmsim


def test_a_pickle_leaves_out_the_cached_properties():
    scenario = wdmsim.load("ring:5")
    costs, labels = scenario.pair_costs, scenario.network.link_labels
    copy = pickle.loads(pickle.dumps(scenario))
    assert "pair_costs" not in vars(copy)
    assert "link_labels" not in vars(copy.network)
    assert copy == scenario
    assert (list(copy.pair_costs), copy.network.link_labels) == (list(costs), labels)


def test_a_copy_keeps_the_day_that_its_original_took_for_today():
    scenario = wdmsim.load("ring:5")
    vars(scenario)["start"] = datetime(2001, 2, 3)
    assert pickle.loads(pickle.dumps(scenario)).start == datetime(2001, 2, 3)
