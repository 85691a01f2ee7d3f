"""A closer look at one rejection of the live run, and a replay with its fix."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

from wdmsim.formats.scenario_writer import to_toml
from wdmsim.live.jobs import Job
from wdmsim.live.messages import Snapshot
from wdmsim.model.scenario import Scenario
from wdmsim.report.kinds import figures_of
from wdmsim.sim.playing import Schedule
from wdmsim.store.record import record_of
from wdmsim.studies.fits.rejection import LoggedRejection, Replay, explain, replay
from wdmsim.studies.fits.result import Fit
from wdmsim.text import rate_text, sentence
from wdmsim.ui.fits import cards
from wdmsim.ui.jobs import explain_absence, follow, forget, job_for, stoppable
from wdmsim.ui.live import orders
from wdmsim.ui.live.view import View
from wdmsim.ui.results import figure_tiles
from wdmsim.ui.session import current_tab, results
from wdmsim.ui.text import Tile, heading, headline, tiles

_KEY = "rejection"


@dataclass(eq=False)
class Case:
    """The run as it stood when the rejection was picked."""

    played: Scenario
    rejection: LoggedRejection
    date: str
    end: str  # the date that the run had reached
    run_id: str
    caveats: tuple[str, ...]
    schedule: Schedule | None
    order: str  # in words; empty for a request
    reason: str  # as it was logged
    fit: Fit | None = None
    fix: int | None = None  # the one to replay with


def pick(view: View, entry: np.void) -> None:
    """`entry` is one of the view's logged rejections."""
    rejection = LoggedRejection(*entry[["request", "time", "a", "z"]].item())
    order, schedule = "", current_tab().schedule
    if rejection.request < 0 and view.seen.book:
        logged = view.seen.book.logged(rejection.request)
        rejection, order = (
            replace(rejection, service=logged.service),
            orders.described(view, logged),
        )
    snapshot, dates = view.snapshot, (view.date(rejection.time), view.date(view.seen.time))
    played = snapshot.as_played(view.scenario)
    results()[_KEY] = Case(
        played,
        rejection,
        *dates,
        snapshot.run_id,
        snapshot.caveats,
        schedule,
        order,
        view.reason(entry),
    )


def pick_request(view: View, label: str) -> None:
    """By its label in the log. That names it, since the rows move on while the run plays."""
    log, (number, is_order, _) = view.seen.rejections, label.partition(". ")
    for entry in log[log["request"] == (-int(number) if is_order else int(number) - 1)]:
        pick(view, entry)


def causes_heading(view: View, title: str, tooltip: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading(title, tooltip)
        if st.button("Look into the latest", size="small", disabled=not view.seen.rejected):
            pick(view, view.seen.rejections[-1])
            st.rerun()


def picked() -> Case | None:
    """Return the rejection that is being looked into. It ends with the run that it is of."""
    case, run = results().get(_KEY), current_tab().run
    report = case and run and run.report
    if case and not (isinstance(report, Snapshot) and report.run_id == case.run_id):
        _close()
    return results().get(_KEY)


def show_rejection(case: Case) -> None:
    with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
        st.button("Back to the run", on_click=_close, icon=":material/arrow_back:")
        _replay_buttons(case)
        job = job_for("rejection_job", (case, case.fix), partial(_work_out, case, case.fix))
        found = follow(job, "rejection_job")
    if isinstance(found, Fit) and case.fit is None:
        case.fit = found
        st.rerun()
    if case.fit is None or job.failure:
        explain_absence(job, f"Going back to {case.date}")
        return
    with st.container(key="job"):
        _show(case, case.fit, found if isinstance(found, Replay) else None)


def _close() -> None:
    results().pop(_KEY, None)
    forget("rejection_job")


def _replay_buttons(case: Case) -> None:
    fixes = [*enumerate(() if case.fit is None else case.fit.fixes)]
    for number, fix in (entry for entry in fixes if not (case.order and entry[1].moves)):
        what = (
            "the moves" if fix.moves else "the pair lit" if len(fix.pairs) == 1 else "the pairs lit"
        )
        st.button(
            "Replay with this fix"
            if number == 0
            else f"Replay with {what}" + " instead" * (not case.order),
            type="secondary" if number and not case.order else "primary",
            on_click=setattr,
            args=(case, "fix", number),
            icon=":material/play_arrow:",
        )


def _work_out(case: Case, fix: int | None, job: Job[Fit | Replay | None]) -> Fit | Replay | None:
    if case.fit is None or fix is None:
        return stoppable(
            job, "Going back", partial(explain, case.played, case.rejection, schedule=case.schedule)
        )
    return stoppable(
        job,
        "Replaying",
        partial(replay, case.played, case.rejection, case.fit.fixes[fix], schedule=case.schedule),
    )


def _show(case: Case, fit: Fit, replayed: Replay | None) -> None:
    kind = "Protected request" if fit.protected else "Request"
    who = f"{kind} {case.rejection.request + 1:,}, {fit.ends}, {case.date}"
    who = f"{rate_text(fit.gbps)} {who[0].lower()}{who[1:]}" if case.played.is_flexible else who
    why = "the policy turned it down, though it had room" if fit.fits else fit.why
    if case.played.is_flexible and fit.cause in ("continuity", "fragmentation"):
        why = why.partition(", with ")[0]  # to stay on one line; a tile names the fullest link
    if fit.fits and "admit" in case.played.engine.actions:
        why = "room came free only later in the engine's call"
    remedy = "" if fit.fits else sentence(fit.remedy)
    if case.order:
        who = f"{case.order}, {case.date}"
        if fit.fits:
            why, remedy = f"rejected for {case.reason}", "It would have fitted as shown below."
    if replayed is None:
        headline(f"{who}: {why}", remedy, case.caveats)
        figure_tiles(figures_of(record_of(fit)))
    else:
        detail = f"{who}. The run is replayed up to {case.end}, {replayed.how}."
        headline(replayed.answer, detail, case.caveats)
        tiles(_changes(replayed))
    if replayed and not case.schedule:
        st.sidebar.download_button(
            "Download this replay",
            lambda: to_toml(replayed.scenario),
            "fixed.toml",
            "application/toml",
            on_click="ignore",
            help="A scenario that replays the run with the fix.",
            icon=":material/download:",
            width="stretch",
        )
    cards.cards(fit, _KEY, "What would have let it in")


def _changes(replayed: Replay) -> list[Tile]:
    before, after = replayed.before, replayed.after
    tip = "The run up to when you picked this rejection: as played, and with the fix."
    word = "Fibers" if replayed.scenario.network.simplex else "Pairs"
    changes = {
        "Rejections": (before.rejected, after.rejected),
        "Circuits moved": (before.moves, after.moves),
        f"{word} lit": (before.links.lit.sum(), after.links.lit.sum()),
    }
    fate = "Carried" if replayed.admitted else "Rejected"
    return [
        Tile(
            "This order" if replayed.of_an_order else "This request",
            fate,
            "with the fix",
            "What became of it in the replay.",
        ),
        *(
            Tile(label, f"{old:,} → {new:,}", f"{new - old:+,}" if new != old else "no change", tip)
            for label, (old, new) in changes.items()
        ),
    ]
