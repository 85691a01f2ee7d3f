"""The options that a scenario is compared with. Those that the user added follow its edits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

from wdmsim.editing.variants import usual_options
from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_NAME_LENGTH
from wdmsim.model.scenario import Scenario
from wdmsim.studies.differences import differences

MOST_OPTIONS = 6  # beside the base, so that each has a colour of its own

Change = Callable[[Scenario], Scenario]


@dataclass(frozen=True, eq=False)
class ListedOption:
    """A change, and what it makes of the base. With a `problem`, it does not apply to this base."""

    change: Change
    scenario: Scenario
    own: bool = True  # False for one that was offered unasked
    problem: str | None = None

    def then(self, change: Change) -> Change:
        """Return a change that builds on this one."""

        def both(base: Scenario) -> Scenario:
            second = change(first := self.change(base))
            name = f"{first.name}, {second.name}"[:MAX_NAME_LENGTH]
            description = f"{first.description} {second.description}".strip()[:2_000]
            return replace(second, name=name, description=description)

        return both


class OptionList:
    """No option is lost unless the user removes it. One for another network waits out of sight."""

    def __init__(self) -> None:
        self.listed: list[ListedOption] = []
        self._elsewhere: list[ListedOption] = []
        self._base: Scenario | None = None

    @property
    def usable(self) -> tuple[ListedOption, ...]:
        return tuple(option for option in self.listed if not option.problem)

    @property
    def full(self) -> bool:
        return len(self.listed) >= MOST_OPTIONS

    def follow(self, base: Scenario) -> None:
        """Make the user's options anew for another base, and fill up with the usual ones."""
        if base is self._base:
            return
        made = [_remade(option, base) for option in (*self.listed, *self._elsewhere) if option.own]
        own = [option for option in made if _is_about(option, base)][:MOST_OPTIONS]
        self._elsewhere = [option for option in made if option not in own]
        usual = [
            ListedOption(partial(_usual_named, option.name), option, own=False)
            for option in usual_options(base)
            if all(option.name != other.scenario.name for other in own)
        ]
        self._base, self.listed = base, [*usual[: MOST_OPTIONS - len(own)], *own]

    def add(self, change: Change) -> Scenario:
        """Add an option under a name of its own, or raise an InputError that says why not."""
        assert self._base is not None
        if self.full:
            raise InputError(f"There are {MOST_OPTIONS} options already. Remove one under Options.")
        made = change(self._base)
        for other in self.usable:
            if other.scenario.name.startswith(made.name) and not differences(other.scenario, made):
                if other.own:
                    raise InputError(f"That option is listed already, as “{other.scenario.name}”.")
                self.remove(other)  # it becomes the user's own
        taken = {self._base.name, *(other.scenario.name for other in self.listed)}
        numbered = (f"{made.name[: MAX_NAME_LENGTH - 5]} ({number})" for number in count(2))
        name = next(n for n in numbered if n not in taken) if made.name in taken else made.name
        option = ListedOption(
            lambda base: replace(change(base), name=name), replace(made, name=name)
        )
        self.listed = [*self.listed, option]
        return option.scenario

    def remove(self, option: ListedOption) -> None:
        self.listed = [other for other in self.listed if other is not option]


def _remade(option: ListedOption, base: Scenario) -> ListedOption:
    try:
        return ListedOption(option.change, option.change(base))
    except InputError as error:
        return replace(option, problem=str(error))


def _is_about(option: ListedOption, base: Scenario) -> bool:
    """Return whether an option applies, or was last made for much the same sites."""
    ours, theirs = (set(scenario.network.site_names) for scenario in (base, option.scenario))
    return not option.problem or 2 * len(ours & theirs) > len(ours | theirs)


def _usual_named(name: str, base: Scenario) -> Scenario:
    for option in usual_options(base):
        if option.name == name:
            return option
    raise InputError(f"It builds on “{name}”, which was made for another scenario.")
