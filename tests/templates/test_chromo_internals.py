"""The one use of chromo's private parts, `_make_beam_antiproton`, still works and is needed."""

import pytest

from generator_probes import in_own_process, urqmd_beams


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    return in_own_process(tmp_path_factory.mktemp("urqmd"), urqmd_beams)


def test_the_private_inputs_make_an_antiproton(beams):
    assert beams["changed"] == {(-1, -1)}, (
        "chromo has changed UrQMD's private inputs; mend _make_beam_antiproton"
    )


def test_new_kinematics_undo_the_change(beams):
    assert beams["set again"] == {(1, 1)}, (
        "chromo no longer resets what _make_beam_antiproton sets, so later beams are wrong"
    )


def test_the_public_interface_still_makes_no_antiproton(beams):
    assert beams["asked for"] != {(-1, -1)}, (
        "chromo now shoots antiprotons itself; ask for them, and remove _make_beam_antiproton"
    )
