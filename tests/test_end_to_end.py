"""The one workflow of `make test`: a tiny study, from `muonldf run` to its article."""

from matplotlib.image import imread

from workflow_runs import muonldf_run


def test_a_run_says_what_it_does_and_where_the_results_are(tmp_path):
    (tmp_path / "my style").write_text("figure.facecolor: black")
    printed = muonldf_run(tmp_path, events=20, style="my style")
    assert printed.startswith("Jobs to run: compiling 2, templates 3, events 1, fits 1, ")
    assert printed.endswith("Results: results/\nArticle: results/paper.pdf\n")
    assert len(printed.splitlines()) < 20
    assert imread(tmp_path / "results/figures/bias.png")[0, 0, :3].max() == 0
    again = muonldf_run(tmp_path, events=20, style="my style")
    assert again == "Nothing to be done.\nResults: results/\nArticle: results/paper.pdf\n"
    assert "Article" not in muonldf_run(tmp_path, "results/layouts/amiga.nc", events=21)
