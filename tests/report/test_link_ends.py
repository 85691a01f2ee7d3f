import pytest

import wdmsim
from wdmsim.report.link_ends import with_ends

NAMES = "FR-1", "FR-12", "12", "Coast", "C-D 2"
LINKS = [{"a": a, "z": z, "name": name} for a, z, name in zip("ABCDC", "BCAAD", NAMES, strict=True)]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("FR-12 and FR-1 run out.", "FR-12 (B–C) and FR-1 run out."),
        ("It is FR-1.", "It is FR-1 (A–B)."),
        ("12 pairs on Coast, FR-123 and C-D 2", "12 pairs on Coast, FR-123 and C-D 2"),
    ],
)
def test_the_first_link_code_gets_its_ends(text, shown):
    assert with_ends(wdmsim.load({"network": {"links": LINKS}}).network, text) == shown
