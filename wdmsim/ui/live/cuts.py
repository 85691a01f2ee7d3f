"""What the Live pages say of cuts."""

import pandas as pd

from wdmsim.sim.cuts.ledger import availability_text, total
from wdmsim.text import counted
from wdmsim.ui.live.view import View
from wdmsim.ui.text import Tile


def latest(view: View) -> str | None:
    """While anything is cut, what the latest cut or repair did."""
    entries = [entry for entry in view.seen.entries if entry.kind in ("cut", "repair")]
    if not (view.seen.down and entries):
        return None
    unverified = (
        "" if view.network.ducts else " No link names its ducts, so others may share this one's."
    )
    return f"{entries[-1].text}. {counted(len(view.seen.down), 'link')} down.{unverified}"


def dropped(view: View) -> str:
    """For a headline, which would otherwise say that all is well."""
    count = total(view.seen.classes.values()).dropped if view.seen.cuts else 0
    return f"{count:,} dropped by cuts" if count else ""


def figures(view: View) -> list[Tile]:
    """A tile once anything has been cut."""
    if not view.seen.cuts:
        return []
    fates = total(view.seen.classes.values())
    just_cut = fates.dropped and fates.availability == 1
    return [
        Tile(
            "Dropped by cuts",
            f"{fates.dropped:,} of {fates.hit:,} hit",
            "no time has passed since"
            if just_cut
            else f"{availability_text(fates.availability)} available",
            "The others stayed up on their second lightpath, or were rerouted. The Rejections "
            "page lists them by class.",
        )
    ]


def classes_table(view: View) -> pd.DataFrame:
    rows = [
        (kind.name, a.hit, a.protected, a.restored, a.dropped, availability_text(a.availability))
        for kind, a in view.seen.classes.items()
        if view.seen.cuts
    ]
    titles = ["Class", "Hit", "Protected", "Restored", "Dropped", "Availability"]
    return pd.DataFrame(rows, columns=titles)
