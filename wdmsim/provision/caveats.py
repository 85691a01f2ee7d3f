"""What a reader has to know about the standing services before trusting any answer."""

from collections.abc import Sequence

from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.scenario import Scenario
from wdmsim.provision.pairing import exposure_warnings
from wdmsim.provision.standing import standing
from wdmsim.text import counted, listed


def service_caveats(scenario: Scenario, assignment: Assignment | None = None) -> list[str]:
    """Return warnings about the services that have no place, and the exposed 1+1 circuits.

    By default they are about today's placement, from which every command starts.
    """
    if not scenario.traffic.services:
        return []
    assignment = assignment or standing(scenario).assignment
    return [
        *unplaced_warnings(scenario, assignment.rejections),
        *exposure_warnings(scenario, assignment),
    ]


def unplaced_warnings(scenario: Scenario, unplaced: Sequence[Rejection]) -> list[str]:
    """Return a warning that names the services which are not carried in full, if there are any."""
    if not unplaced:
        return []
    services, sites = scenario.traffic.services, scenario.network.site_names
    lost = dict.fromkeys(index for left in unplaced for index in left.clients or [left.service])
    names = [services[index].label(index, sites) for index in lost]
    circuits = counted(sum(left.count for left in unplaced), "circuit")
    named = listed([name.removeprefix("service ") for name in names])
    return [f"There is no place for {circuits}, of service{'s' * (len(names) > 1)} {named}."]
