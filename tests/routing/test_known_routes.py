from wdmsim.routing.known_routes import KnownRoutes


def test_what_was_asked_for_longest_ago_is_forgotten_first():
    known, searched = KnownRoutes(most_arcs=250), []

    def search(question):
        searched.append(question)
        return ((question,) * 100,)

    for question in (1, 2, 1, 3, 1, 2):
        assert known.answer(question, lambda q=question: search(q)) == ((question,) * 100,)
    assert searched == [1, 2, 3, 2]


def test_an_empty_answer_is_kept_too():
    known = KnownRoutes(most_arcs=100)
    known.answer("none", tuple)
    assert known.answer("none", lambda: ((1,),)) == ()
