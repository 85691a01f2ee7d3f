import csv
import io

import pandas as pd
from markdown_it import MarkdownIt

from wdmsim.charts.figure import shortened
from wdmsim.ui.live.view import duration, share
from wdmsim.ui.table import to_csv
from wdmsim.ui.text import plain


def test_a_download_holds_no_formula_and_keeps_its_numbers():
    frame = pd.DataFrame({"=name": ["=1+1", "@x", " -2+3", "Köln"], "change": [-1, 2, 3, 4]})
    rows = list(csv.reader(io.StringIO(to_csv(frame).decode("utf-8-sig"))))
    assert rows == [
        ["'=name", "change"],
        *(["'=1+1", "-1"], ["'@x", "2"], ["' -2+3", "3"], ["Köln", "4"]),
    ]


def test_markdown_shows_a_name_as_it_is():
    name = "<b>x</b> [a](b) *c* `d` ![e](f)"
    (inline,) = MarkdownIt().parseInline(plain(name))
    assert [(token.type, token.content) for token in inline.children] == [("text", name)]


def test_links_with_long_names_still_differ_when_cut_short():
    paris = "Paris Boulevard Voltaire Telehouse 2"
    labels = [f"{paris}–Lyon (1)", f"{paris}–Lyon (2)", f"Lyon→{paris}", f"{paris}–{paris}", paris]
    assert [shortened(label, 21) for label in labels] == [
        "Paris Boule…–Lyon (1)",
        "Paris Boule…–Lyon (2)",
        "Lyon→Paris Boulevard…",
        "Paris Bou…–Paris Bou…",
        "Paris Boulevard Volt…",
    ]


def test_a_few_rejections_never_round_to_none():
    assert [share(n, 1_000_000) for n in (0, 1, 25_400, 500_000)] == [
        "0%",
        "0.0001%",
        "2.5%",
        "50%",
    ]


def test_a_duration_is_given_in_a_unit_that_suits_it():
    spans = [duration(days) for days in (30 / 86_400, 0.25, 90, 1_095)]
    assert spans == ["30 seconds", "6 hours", "90 days", "3 years"]


def test_a_share_is_100_percent_only_if_it_is_all():
    parts = (9_940, 9_960, 9_999, 10_000)
    assert [share(part, 10_000) for part in parts] == ["99%", "99.6%", "99.9%", "100%"]
