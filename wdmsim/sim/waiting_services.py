"""Standing services that are unplaced or down, and that a newly lit pair may let in."""

import numpy as np

from wdmsim.model.assignment import Rejection
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.services import place_services, rejections
from wdmsim.provision.standing import ANYWHERE
from wdmsim.sim.cuts.recovery import Recovery
from wdmsim.sim.journal import Journal
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.tables import DROPPED, REJECTED
from wdmsim.text import counted


class WaitingServices:
    """No circuit moves for them. While a link is cut, the unplaced wait for its repair."""

    def __init__(
        self,
        state: RunningNetwork,
        inventory: Inventory,
        recovery: Recovery,
        rows: np.ndarray,
        unplaced: tuple[Rejection, ...],
    ) -> None:
        """`rows` are those of all the services' circuits."""
        self._state, self._inventory, self._recovery, self._rows = state, inventory, recovery, rows
        self.unplaced, self._untried_pairs = unplaced, False

    def clients(self) -> np.ndarray:
        """Return the CLIENT records of this moment."""
        return self._inventory.clients

    def after_lighting(self, journal: Journal) -> None:
        if len(self._having(DROPPED)) and (back := self._recovery.mend(frozenset())):
            text = f"{counted(back, 'circuit')} back, on the new pair"
            journal.note(self._state.now, "placed", text)
        self._untried_pairs = True
        self.after_repair(journal)

    def after_repair(self, journal: Journal) -> None:
        state = self._state
        if state.down or not (self.unplaced and self._untried_pairs):
            return
        place_services(state, self._inventory, left := self._having(REJECTED), ANYWHERE)
        self.unplaced, self._untried_pairs = rejections(state, self._inventory, left), False
        if len(placed := left[state.holds(left)]):
            self._recovery.enter(placed)
            journal.note(state.now, "placed", f"{counted(len(placed), 'unplaced circuit')} let in")
        if state.mover:
            state.find_present_routes()

    def _having(self, status: int) -> np.ndarray:
        return self._rows[self._state.circuits["status"][self._rows] == status]
