"""The page of a forecast's report that is to be signed."""

import re
from itertools import pairwise

import wdmsim
from tests.studies.forecast.cases import scenario, service


def test_the_cover_of_a_long_plan_prints_on_one_sheet_of_a4(open_tab, tmp_path):
    ends = list(pairwise(f"The exchange in the old town, number {n}" for n in range(11)))
    build = {"pair_fixed": 12_345_678, "transponder": 1, "discount_rate": 0.1, "currency": "EUR"}
    source = scenario([(own, {}) for own in ends], [service(e, 2) for e in ends], 1, build=build)
    wdmsim.write_report(wdmsim.forecast(source, 9, plans="planned"), file := tmp_path / "plan.html")
    with open_tab(file.as_uri()) as page:
        page.locator(".cover .wdm-chart[data-draws]").wait_for()
        page.add_style_tag(content="body > :not(.cover) { display: none }")
        printed = page.pdf(prefer_css_page_size=True)
        cover, last = (page.locator(own).bounding_box() for own in (".cover", ".signature"))
        assert last["y"] + last["height"] <= cover["y"] + cover["height"] + 1
        assert page.locator(".cover .chart").bounding_box()["height"] > 300
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
    assert re.search(rb"/MediaBox \[0 0 59[45][\d.]* 84[12]", printed)
