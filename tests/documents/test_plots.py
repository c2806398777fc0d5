"""What the figures promise, whatever seaborn would do by default."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from helpers import ROOT
from muonldf.documents.plots.curves import draw_curves, draw_histograms
from muonldf.documents.plots.layout import facets, legend_above, single_panel
from muonldf.documents.plots.series import METRICS, TOO_FEW_EVENTS, add_open_markers, against_energy
from muonldf.documents.plots.style import method_look, method_looks, use_style, variant_looks
from muonldf.fitting.methods import METHODS

OUR_STYLE = str(ROOT / "paper" / "figures.mplstyle")


@pytest.fixture(autouse=True)
def our_style():
    with matplotlib.rc_context():
        use_style(OUR_STYLE)
        yield


def biases(**by_method):
    return pd.DataFrame(
        {"method": method, "lg_energy": 17.0 + index, "bias": bias, "bias_error": 0.01}
        for method, values in by_method.items()
        for index, bias in enumerate(values)
    )


def curves(ax):
    return [line for line in ax.lines if len(line.get_xdata()) and line.get_marker() != "None"]


@pytest.mark.parametrize("missing", [np.nan, np.inf])
def test_a_missing_point_leaves_a_gap_in_its_own_curve_only(missing):
    _, ax = single_panel()
    table = biases(profile=[1, 2, missing, 4, 5], ideal=[6, 7, 8, 9, 10])
    looks = method_looks(["profile", "ideal"])
    draw_curves(ax, table, x="lg_energy", y="bias", by="method", looks=looks)
    assert [line.get_ydata().tolist() for line in ax.lines] == [[1, 2], [4, 5], [6, 7, 8, 9, 10]]


def test_points_at_one_place_are_not_averaged():
    _, ax = single_panel()
    table = biases(profile=[1.0, 3.0]).assign(lg_energy=18.0)
    draw_curves(ax, table, x="lg_energy", y="bias", by="method", looks=method_looks(["profile"]))
    assert [line.get_ydata().tolist() for line in ax.lines] == [[1, 3]]


def test_values_and_their_errors_are_drawn_in_percent():
    _, ax = single_panel()
    against_energy(ax, biases(profile=[0.02, 0.05]), METRICS["bias"])
    (curve,) = curves(ax)
    (bars,) = ax.collections
    np.testing.assert_allclose(curve.get_xydata(), [[17, 2], [18, 5]])
    np.testing.assert_allclose(bars.get_segments(), [[[17, 1], [17, 3]], [[18, 4], [18, 6]]])


@pytest.mark.parametrize("methods", [["profile"], ["integrated", "profile"], ["profile", "ideal"]])
def test_a_method_looks_the_same_in_any_company_and_style(methods):
    use_style(OUR_STYLE, "ggplot")
    _, ax = single_panel()
    against_energy(ax, biases(**dict.fromkeys(methods, (0.1, 0.2))), METRICS["bias"])
    profile = curves(ax)[methods.index("profile")]
    assert (to_hex(profile.get_color()), profile.get_marker()) == ("#0173b2", "o")


def test_no_two_methods_or_variants_share_a_colour_or_a_look():
    methods = [method_look(method) for method in METHODS]
    variants = list(variant_looks("abcdef").values())
    assert len({to_hex(look.color) for look in methods + variants}) == len(methods + variants)
    assert len({look.marker for look in methods}) == len(methods)


def test_a_curve_without_points_stays_out_of_the_legend():
    figure, ax = single_panel()
    against_energy(ax, biases(ideal=[np.nan, np.nan], profile=[0.1, 0.2]), METRICS["bias"])
    legend_above(figure)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Profile"]


def test_an_empty_panel_says_why():
    _, ax = single_panel()
    against_energy(ax, biases(profile=[np.nan, np.nan]), METRICS["bias"])
    assert [text.get_text() for text in ax.texts] == [TOO_FEW_EVENTS]


def test_open_markers_have_no_line():
    _, ax = single_panel()
    add_open_markers(ax, biases(ideal=[0.1, 0.2], profile=[0.1, 0.2]), METRICS["bias"])
    assert [line.get_linestyle() for line in ax.lines] == ["None", "None"]


def test_a_histogram_sums_weights_and_does_not_make_up_for_entries_outside():
    _, ax = single_panel()
    table = pd.DataFrame({"method": "profile", "mu0": [0.5, 0.6, 1.5, 9.0], "weight": 0.25})
    looks = method_looks(["profile"])
    draw_histograms(
        ax, table, x="mu0", weights="weight", edges=np.arange(3.0), by="method", looks=looks
    )
    assert ax.lines[0].get_ydata()[:2].tolist() == [0.5, 0.25]


def test_facets_keep_the_table_s_order_and_leave_no_figure_open():
    table = pd.DataFrame({"primary": ["proton", "iron"]})
    before = plt.get_fignums()
    grid = facets(table, col="primary", size=(4, 2))
    assert list(grid.axes_dict) == ["proton", "iron"]
    assert grid.figure.get_size_inches().tolist() == [4, 2]
    assert plt.get_fignums() == before


def test_a_user_s_style_lies_over_ours_and_ours_over_the_theme(tmp_path):
    (tmp_path / "mine").write_text("font.size: 20\naxes.facecolor: yellow")
    use_style(OUR_STYLE, str(tmp_path / "mine"))
    assert matplotlib.rcParams["font.size"] == 20
    assert matplotlib.rcParams["axes.facecolor"] == "yellow"
    assert matplotlib.rcParams["xtick.direction"] == "in"
    assert to_hex(matplotlib.rcParams["axes.prop_cycle"].by_key()["color"][0]) == "#0173b2"
