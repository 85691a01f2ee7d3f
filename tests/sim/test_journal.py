from wdmsim.sim.journal import KEPT_ENTRIES, Journal


def test_a_flood_of_events_never_displaces_a_change_by_the_user():
    journal = Journal()
    journal.note(0, "cut", "at random")
    with journal.made_by("user"):
        journal.note(1, "cut", "by hand")
    for day in range(2, KEPT_ENTRIES + 2):
        journal.note(day, "lit", "on order")
    first, second, *_, last = journal.entries
    assert (first.text, first.source, second.source) == ("by hand", "user", "engine")
    assert last.number - len(journal.entries) == 1
