import re

import pytest

from helpers import DEFAULT
from muonldf import InputError
from muonldf.jobs.study_plan import Study


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"evnts": 5}, "'evnts': unknown key; did you mean 'events'"),
        ({"methods": ["profil"]}, "'methods[0]': unknown method 'profil'"),
        ({"methods": []}, "'methods'"),
        ({"events": -3}, "'events'"),
        ({"events": 2.5}, "'events': must be a whole number"),
        ({"events": [5]}, "'events': must be a whole number"),
        ({"events": True}, "'events': must be a whole number"),
        ({"zeniths": 30}, "'zeniths': must be a list"),
        ({"lg_energies": [float("nan")]}, "'lg_energies[0]': must be finite"),
        ({"primaries": ["Fe", 56]}, "'primaries[1]': 'iron' is listed twice"),
        ({"pathvars": {"result": "a"}}, "'pathvars.result': unknown key"),
        ({"pathvars": {"results": "<results>/a"}}, "<results> refers to itself"),
        ({"pathvars": {"logs": "a{b}"}}, "'pathvars.logs'"),
        ({"pathvars": {"results": None}}, "'pathvars.results': must be text"),
        ({"models": [{"name": "epos-lhc", "source": "shipped"}]}, "those of sibyll-2.3d"),
        (
            {"models": [{"name": "sibyll-2.3d"}], "primaries": ["iron", "helium"]},
            "model 'sibyll-2.3d', cell (helium, zenith 0, lg E 17.5): the shipped templates lack",
        ),
        ({"models": [{"name": "sibyll-2.3d"}], "zeniths": [20]}, "proton, zenith 45, lg E 17.5 17"),
        ({"models": [{"name": "sibyll-2.3d"}], "lg_energies": [18.1]}, "lg E 18.1): the shipped"),
        ({"events_per_job": 1}, "'events_per_job': 1 makes 2,520,000 jobs, above the limit"),
        ({"beta_range": [4, 2]}, "'beta_range'"),
        ({"detectors": [{"name": "a", "layout": {"spacing": 3}}]}, "'detectors[0].layout.spacing'"),
        ({"detectors": [{"name": "../a"}]}, "'detectors[0].name'"),
        ({"models": [{"name": "epos"}]}, "'source' is a required"),
        ({"models": [{"name": "epos", "source": "korsika"}]}, "'models[0].source'"),
        (
            {"models": [{"name": "epos", "source": "corsika", "files": "nowhere/DAT*"}]},
            "matches no",
        ),
        ({"models": [{"name": "t", "source": "tables", "ldf": "a", "times": "b"}]}, "no file 'a'"),
    ],
)
def test_a_wrong_config_names_its_key(overlay, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Study(DEFAULT | overlay)


def test_numbers_that_arrive_as_text():
    typed = {"events": "1e4", "zeniths": ["45", "0", 30.0], "primaries": ["p", "Fe"]}
    assert Study(DEFAULT | typed).settings == Study(DEFAULT).settings


def test_a_glob_passes_over_side_files(tmp_path):
    for name in ("DAT000001", "DAT000001.long", "DAT000001.lst", "DAT000002.gz"):
        (tmp_path / name).touch()
    study = Study(
        DEFAULT | {"models": [{"name": "m", "source": "corsika", "files": f"{tmp_path}/DAT*"}]}
    )
    assert [part.files for part in study.library_parts["m"].values()] == [
        [f"{tmp_path}/DAT000001"],
        [f"{tmp_path}/DAT000002.gz"],
    ]
