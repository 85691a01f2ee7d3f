import pytest
from hypothesis import given
from hypothesis import strategies as st

import wdmsim
from tests.formats.samples import refusal, upload
from wdmsim.formats.writers import WRITERS
from wdmsim.studies.differences import differences
from wdmsim.studies.retuning import carry_over

SERVICES = 'traffic.services = [{ a = "A", z = "B", wavelength = 39, protection_wavelength = 1 }]\n'
NETWORK = """network.reserved = [2]
network.links = [{ a = "A", z = "B", km = 5, reserved = [3] }, { a = "B", z = "C", km = 5 }]
network.changes = [{ a = "A", z = "C", km = 5, reserved = [4] }]
"""
FORTY = NETWORK + "network.wavelengths = 40\n" + SERVICES
ON_FORTY = [195.9, 192.1, 192.2, 192.3, 192.4]
WIDER = {"network.wavelengths": 96}


def frequencies(scenario):
    network, (service,) = scenario.network, scenario.traffic.services
    reserved = [*network.reserved, *(w for link in network.links for w in link.reserved)]
    channels = [service.wavelength, service.protection_wavelength, *reserved]
    return [w if w is None else network.frequencies_thz()[w] for w in channels]


def forty():
    return upload(s_toml=FORTY).scenario


@pytest.mark.parametrize(
    "make",
    [
        lambda: upload(WIDER, s_toml=FORTY).scenario,
        lambda: upload(s_toml=FORTY, t_toml='base = "s.toml"\nnetwork.wavelengths = 96').scenario,
        lambda: (
            upload(WIDER, s_toml=FORTY, t_toml='base = "s.toml"\nnetwork.wavelengths = 64').scenario
        ),
        lambda: (
            upload(
                WIDER,
                s_toml="network.wavelengths = 40",
                t_toml='base = "s.toml"\n' + NETWORK + SERVICES,
            ).scenario
        ),
        lambda: wdmsim.load(forty(), WIDER),
        lambda: upload(WIDER, s_xlsx=WRITERS["workbook"].write(forty())).scenario,
        lambda: (
            upload(
                s_xlsx=WRITERS["workbook"].write(forty()),
                t_toml='traffic.services = "s.xlsx"\n[network]\ntopology = "s.xlsx"\n'
                "wavelengths = 96",
            ).scenario
        ),
    ],
)
def test_channels_keep_their_frequencies_on_a_new_grid(make):
    scenario = make()
    assert (scenario.network.wavelengths, scenario.caveats) == (96, ())
    assert frequencies(scenario) == ON_FORTY


def test_numbers_with_no_grid_stated_with_them_are_read_on_the_final_one():
    scenario = upload(WIDER, s_toml=NETWORK + SERVICES).scenario
    assert frequencies(scenario) == [193.25, 191.35, 191.4, 191.45, 191.5]


def test_numbers_that_come_with_the_new_grid_are_read_on_it():
    keys = WIDER | {"traffic.services": [{"a": "A", "z": "B", "wavelength": 96}]}
    assert frequencies(wdmsim.load(forty(), keys)) == [196.1, None, *ON_FORTY[2:]]


def test_a_frequency_that_the_new_grid_lacks_is_freed_and_listed():
    scenario = wdmsim.load(forty(), {"network.wavelengths": 64})  # from 191.375, 75 GHz apart
    assert frequencies(scenario) == [None, None, 192.2, 192.275, 192.425]
    assert not scenario.traffic.services[0].pinned
    assert "192.3 THz" in scenario.caveats[0]
    assert "service 1 (A–B) at 195.9 THz, service 1 (A–B) at 192.1 THz" in scenario.caveats[2]


def test_a_channel_past_its_own_grid_is_a_mistake_on_a_wider_one():
    error = refusal(upload, WIDER, s_toml=FORTY.replace("39", "41"))
    assert "raise network.wavelengths where the channel is stated" in str(error)


def test_more_channels_than_the_c_band_holds_narrow_the_grid_with_a_warning():
    scenario = wdmsim.load("ring:3", {"network.wavelengths": 192})
    assert scenario.network.frequencies_thz()[1] == 191.375
    assert "25 GHz apart" in scenario.warnings[0]
    assert not wdmsim.load("ring:3", WIDER).warnings


@given(
    channels=st.lists(st.integers(1, 40) | st.none(), min_size=1, max_size=6),
    wavelengths=st.sampled_from([20, 48, 64, 96]),
)
def test_an_overlay_and_a_copy_are_retuned_alike_and_only_once(channels, wavelengths):
    def written(count):
        services = [{"a": "1", "z": "2", "wavelength": channel} for channel in channels]
        network = {"topology": "chain:2", "wavelengths": count}
        return wdmsim.load({"network": network, "traffic": {"services": services}})

    base = written(40)
    overlay = wdmsim.load(base, {"network.wavelengths": wavelengths})
    grid = overlay.network.frequencies_thz().tolist()
    wanted = [round(192 + channel / 10, 1) for channel in channels if channel]
    assert [d.label for d in differences(base, overlay)] == ["Channels a fiber"]
    for option in [overlay, written(wavelengths)] if wavelengths > 40 else [overlay]:
        tuned, retuned = carry_over(base, option)
        kept = [grid[s.wavelength] for s in tuned.traffic.services if s.wavelength is not None]
        assert kept == [thz for thz in wanted if thz in grid]
        assert sorted(r.thz for r in retuned) == sorted(thz for thz in wanted if thz not in grid)
