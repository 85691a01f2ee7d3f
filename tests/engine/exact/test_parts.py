import pytest

from tests.engine.brute_force import INTEGRAL
from tests.engine.meshes import mesh_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.exact.parts import solve_parts
from wdmsim.engine.opening import opening_plan
from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.verify import verify


@pytest.mark.parametrize("objective", INTEGRAL)
@pytest.mark.parametrize("free", [False, True])
def test_re_solving_parts_improves_on_first_fit(objective, free):
    problem = mesh_problem(objective, "ring:7", 60, free=free, seed=5, wavelengths=5)
    opening = opening_plan(problem, None)

    def stop_at_a_gain(progress):
        if progress.value != opening.value:
            effort.cancel.set()

    effort = Effort(work=300_000, report=stop_at_a_gain)
    record = Incumbent(problem, effort)
    record.offer(opening)
    solve_parts(Budget.of(record))
    verify(problem, record.best)
    gain = opening.value - record.value
    assert (-gain if objective is Objective.MAX_ACCEPTED else gain) > 0 or record.closed
