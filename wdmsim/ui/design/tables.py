"""The Design page's tables."""

import pandas as pd

from wdmsim.planning.goals import circuit_word
from wdmsim.planning.result import Plan
from wdmsim.report.columns import MEANINGS
from wdmsim.ui.live.listings import titled
from wdmsim.ui.sheets import DownloadSheet


def plan_sheets(plan: Plan) -> list[DownloadSheet]:
    return [
        DownloadSheet("Fibers per link", lambda: _links(plan)),
        DownloadSheet("Lightpaths", lambda: _lightpaths(plan), "None is carried.", {"Route": 380}),
        DownloadSheet("Not carried", lambda: _rejected(plan), "Every lightpath is carried."),
    ]


def _links(plan: Plan) -> pd.DataFrame:
    """Those with most to add come first. Columns that would say nothing are left out."""
    scenario = plan.scenario
    table = plan.links.sort_values(["to_build", "to_add", "load"], ascending=False, kind="stable")
    telling = {
        "km": table["km"].notna().any(),
        "to_add": plan.objective.counts_fibers,
        "added_cost": plan.objective.counts_fibers and (scenario.pair_costs != 1).any(),
        "to_build": table["to_build"].any(),
    }
    return titled(
        table.drop(columns=[name for name, tells in telling.items() if not tells]),
        link="Link",
        km="km",
        load="Lightpaths",
        lit="Fibers lit" if scenario.network.simplex else "Pairs lit",
        needed="Needed",
        to_add="To add",
        added_cost=", ".join(filter(None, ["Cost to add", scenario.build.currency])),
        to_build="In new cable",
    )


def _lightpaths(plan: Plan) -> pd.DataFrame:
    table = (
        plan.lightpaths
        if plan.assignment.lightpaths.legs.any()
        else plan.lightpaths.drop(columns="role")
    )
    return titled(
        table if table["km"].notna().any() else table.drop(columns="km"),
        service="Service",
        a="A end",
        z="Z end",
        role="Role",
        channel="Channel",
        thz="THz",
        km="km",
        route="Route",
        fibers="Fiber on each link",
    )


def _rejected(plan: Plan) -> pd.DataFrame:
    table = plan.rejected
    return titled(
        table.assign(why=table["cause"].map(MEANINGS)),
        service="Service",
        a="A end",
        z="Z end",
        count=f"{circuit_word(plan.scenario).capitalize()}s",
        cause="Cause",
        bottleneck="Bottleneck",
        why="Meaning",
    )
