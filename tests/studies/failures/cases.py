"""Small networks to cut."""

from hypothesis import strategies as st

from tests.studies.forecast.cases import scenario, service

RING = ["AB", "BC", "CD", "DA"]
PROTECTED = {"protection": "1+1"}


def restoring(links, services, wavelengths=10, **tables):
    policy = {"restoration": "reroute", **tables.pop("policy", {})}
    return scenario(links, services, wavelengths, policy=policy, **tables)


def entries(study):
    return {entry["name"]: entry for entry in study.to_dict()["failures"]}


def fate(entry):
    return entry["hit"], entry["protected"], entry["restored"], entry["lost"]


@st.composite
def meshes(draw):
    """A ring of five with two chords, in which every rule of restoration can come into play."""
    wavelengths = draw(st.sampled_from([2, 3, 66]))
    keys = st.fixed_dictionaries(
        {"km": st.sampled_from([50, 120, 200])},
        optional={
            "fibers": st.integers(0, 2),
            "reserved": st.just([wavelengths]),
            "ducts": st.sampled_from([["x"], ["y"], ["x", "y"]]),
        },
    )
    links = [(ends, draw(keys)) for ends in ("AB", "BC", "CD", "DE", "EA", "BD", "AC")]
    one = st.builds(
        service,
        st.permutations("ABCDE").map(lambda sites: sites[:2]),
        st.integers(1, 2),
        priority=st.integers(0, 2),
        protection=st.sampled_from(["none", "none", "1+1"]),
    )
    network = {"lightpaths": draw(st.sampled_from(["duplex", "simplex"]))}
    network |= draw(st.sampled_from([{}, {"reach_km": 330}]))
    if wavelengths > 64:  # the free ones lie in two words
        network["reserved"] = list(range(1, 64))
    services, policy = st.lists(one, min_size=1, max_size=6), st.sampled_from(["km", "hops"])
    policy = {"metric": draw(policy)}
    return restoring(links, draw(services), wavelengths, network=network, policy=policy)
