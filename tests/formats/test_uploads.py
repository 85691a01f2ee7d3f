import json
import pickle
from pathlib import Path

import pytest

from tests.formats.samples import LINKS, links_of, read, refusal, upload, workbook
from wdmsim.editing.checking import check
from wdmsim.editing.opening import open_files
from wdmsim.errors import InputError
from wdmsim.formats.folders import Uploads
from wdmsim.formats.mistakes import mistakes_in
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.uploads import read_uploads


def test_separate_tables_make_one_scenario_whatever_their_names():
    scenario = upload(
        one="from,to,count\nX,Y,3\n", two="name,lat,lon\nX,50,7\nY,51,7\n", three="from,to\nX,Y\n"
    ).scenario
    assert links_of(scenario) == [("X", "Y", 111.19, 1)]
    assert [service.count for service in scenario.traffic.services] == [3]


def test_two_tables_that_look_alike_are_asked_about():
    files = {"one_csv": "from,to\nX,Y\nY,W\n", "two_csv": "from,to\nX,W\n"}
    (mistake,) = refusal(upload, **files).mistakes
    scenario = upload(mistake.question.answers["services"], **files).scenario
    assert (len(scenario.network.links), len(scenario.traffic.services)) == (2, 1)


def test_a_scenario_finds_its_base_and_files_among_the_uploads():
    scenario = upload(
        today_toml='network.topology = "C:/plans/Links.csv"',
        next_toml='base = "../today.toml"\nnetwork.wavelengths = 8',
        links_csv=LINKS,
    ).scenario
    assert (scenario.name, len(scenario.network.links), scenario.network.wavelengths) == (
        "next",
        4,
        8,
    )


def test_a_base_may_be_a_shipped_example():
    assert len(read('base = "nsfnet"').network.sites) == 14


@pytest.mark.parametrize("prefix", ["", "file:"])
@pytest.mark.parametrize(
    "key",
    [
        "base",
        "network.topology",
        "network.links",
        "network.sites",
        "traffic.services",
        "traffic.matrix",
        "traffic.trace",
    ],
)
def test_nothing_uploaded_can_read_a_file_of_the_server(key, prefix, tmp_path, monkeypatch):
    (secret := tmp_path / "secret.csv").write_text("a,z,name,arrival,holding\n1,2,hush,0,1\n")
    monkeypatch.chdir(tmp_path)
    network = {} if key in ("base", "network.links") else {"network.topology": "ring:3"}
    for path in (f"{prefix}{secret}", secret.name):
        keys = network | {key: path}
        toml = "".join(f"{name} = {json.dumps(value)}\n" for name, value in keys.items())
        book = workbook(Settings=[["Setting", "Value"], *map(list, keys.items())])
        assert "not uploaded" in str(refusal(read, toml))
        assert "not uploaded" in str(refusal(read, book))


def test_an_edited_document_and_its_settings_can_be_kept_from_the_disk_too(tmp_path):
    (path := tmp_path / "links.csv").write_text(LINKS)
    document = {"network": {"topology": str(path)}}
    assert len(read_scenario(document).scenario.network.links) == 4
    assert "not uploaded" in str(refusal(read_scenario, document, None, Uploads()))
    assert "not uploaded" in str(refusal(read, LINKS, {"network.topology": "/" + str(path)}))


def test_mistakes_survive_a_trip_to_another_process_and_any_error_has_some():
    error = refusal(read, "a,z,km\nX,Y,far\n")
    assert mistakes_in(pickle.loads(pickle.dumps(error))) == error.mistakes
    assert [mistake.message for mistake in mistakes_in(InputError("no"))] == ["no"]


def test_an_upload_that_the_scenario_does_not_name_is_mentioned():
    scenario = upload(s_toml='network.topology = "ring:3"', links_csv=LINKS).scenario
    assert scenario.warnings == ("Not read, since s.toml does not name them: links.csv.",)


@pytest.mark.parametrize(
    "name",
    ["routes.kml", "duct-slash.csv", "distance-matrix.txt", "gnpy-two-routes.xlsx", "src-dst.json"],
)
def test_the_editor_opens_a_file_as_it_is_read(name):
    files = {name: (Path(__file__).parent / "files" / name).read_bytes()}
    opened, read = check(open_files(files, {}).edits).scenario, read_uploads(files).scenario
    assert (opened.network, opened.traffic.services) == (read.network, read.traffic.services)
    assert set(opened.caveats) == set(read.caveats)


def test_error_cells_open_in_the_editor_at_their_places():
    data = (Path(__file__).parent / "files" / "formula-errors.xlsx").read_bytes()
    flaws = check(open_files({"net.xlsx": data}, {}).edits).flaws
    assert {(f.row, f.key) for f in flaws} == {
        (0, "ducts"),
        (1, "ducts"),
        (1, "fibers"),
        (2, "ducts"),
    }
