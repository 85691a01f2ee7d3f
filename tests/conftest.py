"""Settings that every test shares."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.engine.optima", "tests.report.round_trip")

# Compiled code is kept between test runs, and out of the user's own folder.
_CACHE = Path(__file__).resolve().parent.parent / ".cache"
os.environ.setdefault("NUMBA_CACHE_DIR", str(_CACHE / "kernels"))
os.environ["WDMSIM_HOME"] = str(_CACHE / "home")

# As in the commands: idle BLAS threads spin, and the libraries' lasting objects are not garbage.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()


def pytest_sessionfinish():
    gc.freeze()  # or Python would search it all once more on the way out


@pytest.fixture(autouse=True, scope="session")
def _brief_planning():
    """How good a large planned forecast gets is measured in benchmarks/, so tests stop it early."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wdmsim.studies.forecast.planning.WORK", 1.0)
        yield
