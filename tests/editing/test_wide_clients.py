from dataclasses import replace

import pytest

from wdmsim.editing.checking import check
from wdmsim.editing.opening import joined, open_files
from wdmsim.editing.rows import MODES, SERVICES
from wdmsim.editing.wide_clients import with_wide_clients_read_again

FILES = {
    "links.csv": b"A end,Z end,km\nA,B,80\n",
    "circuits.csv": b"Circuit ID,A end,Z end,Rate\nc1,A,B,2x400GE\nc2,A,B,10GE\nc3,A,B,400 Gb/s\n",
}
PRICES = {"prices.csv": b"Name,Gb/s,Width (GHz),Cost\nZR,400,75,8000\n"}
RATE = {"traffic.line_rate_gbps": 400}


@pytest.mark.parametrize(("files", "settings"), [(PRICES, {}), ({}, RATE)])
def test_waves_that_are_stated_later_give_what_they_would_have_at_first(files, settings):
    edits = replace(open_files(FILES, {}).edits, files=FILES)
    assert "wider than the line rate" in check(edits).scenario.caveats[0]
    assert with_wide_clients_read_again(edits) is edits
    if files:
        edits = joined(edits, open_files(files, {}).edits, (MODES,))
    later = with_wide_clients_read_again(edits.with_settings(settings))
    assert later.tables[SERVICES] == open_files(FILES | files, settings).edits.tables[SERVICES]
    scenario = check(later).scenario
    assert [s.client_gbps for s in scenario.traffic.services] == [400, 10, None]
    assert not scenario.caveats
