import pickle

import pytest

import wdmsim
from wdmsim.model.pickling import pickled


class Reader:
    """Fills a cached property of the network while that is being pickled, as a page may."""

    def __init__(self, network):
        self.network = network

    def __reduce__(self):
        return len, (self.network.link_labels,)


def in_use():
    network = wdmsim.load("ring:5").network
    vars(network).pop("link_labels", None)
    vars(network).update(reader=Reader(network), last=None)
    return network


def test_a_network_is_pickled_whole_though_its_cache_fills_meanwhile():
    with pytest.raises(RuntimeError, match="changed size"):
        pickle.dumps(in_use())
    assert len(pickle.loads(pickled(in_use())).link_labels) == 5
