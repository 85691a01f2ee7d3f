"""Which links and ducts are cut, by events and at random."""

import zlib
from collections.abc import Callable

from wdmsim.model.events import Cut, Repair
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.model.seeds import Seeds, Use
from wdmsim.sim.clock import Clock, Turn
from wdmsim.sim.cuts.ledger import Account
from wdmsim.sim.cuts.rates import cuts_a_day
from wdmsim.sim.cuts.recovery import Recovery
from wdmsim.sim.drivers import Process
from wdmsim.sim.journal import EntryKind, Journal
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.text import counted

_Fault = tuple[Risk, bool]  # and whether it came at random


class FaultProcess:
    """Cuts and repairs links. Cuts may overlap: a link is down while any of them holds it."""

    def __init__(
        self,
        scenario: Scenario,
        clock: Clock,
        state: RunningNetwork,
        journal: Journal,
        seeds: Seeds,
    ) -> None:
        self._scenario, self._clock, self._state = scenario, clock, state
        self._journal, self._seeds = journal, seeds
        self.recovery = Recovery(scenario, state)
        self.cuts = 0
        self._faults: dict[_Fault, set[int]] = {}  # the links that each holds down
        self._retrying = False
        self.on_mend: list[Callable[[], None]] = []

    @property
    def open_cuts(self) -> tuple[Risk, ...]:
        """What is cut now, the oldest first."""
        return tuple(dict.fromkeys(risk for risk, _ in self._faults))

    def start_random_cuts(self) -> None:
        for risk, rate in cuts_a_day(self._scenario).items():
            self._clock.process(self._random_cuts(risk, rate))

    def would_change(self, event: Cut | Repair) -> bool:
        if isinstance(event, Cut):
            return self._faults.get((event.risk, False)) != set(event.risk.links)
        return not self._state.down.isdisjoint(event.risk.links)

    def cut(self, risk: Risk, at_random: bool = False) -> None:
        if self._faults.get((risk, at_random)) == (links := set(risk.links)):
            return
        self._faults[risk, at_random] = links
        self.cuts += 1
        outcome = self.recovery.cut(frozenset(links) - self._state.down)
        self._note("cut", risk, f"cut; {_in_words(outcome)}")
        self._watch_stranded()

    def repair(self, risk: Risk) -> None:
        """Undo the cut of this link or duct. If it has none, mend its links of any other."""
        own = [fault for fault in self._faults if fault[0] == risk]
        for fault in own or self._faults:
            self._faults[fault].difference_update(risk.links)
        down = self._state.down
        self._mend(risk)
        if self._state.down == down and not down.isdisjoint(risk.links):
            self._note("repair", risk, "repaired, but another cut keeps it down")

    def _mend(self, risk: Risk) -> None:
        self._faults = {fault: links for fault, links in self._faults.items() if links}
        if mended := self._state.down.difference(*self._faults.values()):
            back = self.recovery.mend(mended)
            self._note(
                "repair", risk, "repaired" + f"; {counted(back, 'circuit')} back" * bool(back)
            )
            self._watch_stranded()
            for listener in self.on_mend:
                listener()

    def _watch_stranded(self) -> None:
        if self.recovery.stranded and not self._retrying:
            self._retrying = True
            self._clock.process(self._retry())

    def _random_cuts(self, risk: Risk, rate: float) -> Process:
        """Cut a link or duct at random, from its own stream, so that options see the same cuts."""
        rng = self._seeds.stream(Use.CUTS, zlib.crc32(f"{risk.kind} {risk.name}".encode()))
        while True:
            yield self._clock.at(self._clock.now + rng.exponential(1 / rate), Turn.EVENT)
            self.cut(risk, at_random=True)
            yield self._clock.at(self._clock.now + self._scenario.failures.repair_time, Turn.EVENT)
            self._faults.pop((risk, True), None)
            self._mend(risk)

    def _retry(self) -> Process:
        """Keep trying to bring back the services whose channels were taken while they were down."""
        while self.recovery.stranded and self._scenario.traffic.has_requests:
            yield self._clock.at(self._clock.now + self._scenario.engine_period, Turn.EVENT)
            self.recovery.mend(frozenset())
        self._retrying = False

    def _note(self, kind: EntryKind, risk: Risk, text: str) -> None:
        name = f"Duct {risk.name}" if risk.kind == "duct" else risk.name
        self._journal.note(self._clock.now, kind, f"{name}: {text}", risk.links[0])


def _in_words(outcome: Account) -> str:
    ends = {
        "protected": outcome.protected,
        "restored": outcome.restored,
        "dropped": outcome.dropped,
    }
    fates = ", ".join(f"{count:,} {fate}" for fate, count in ends.items() if count)
    return f"{counted(outcome.hit, 'circuit')} hit, {fates}" if outcome.hit else "no circuit hit"
