"""A config's style is checked while the article is planned."""

import pytest

from muonldf import InputError
from muonldf.config.files import merged_config
from muonldf.jobs.document_plan import Article
from muonldf.jobs.study_plan import Study
from workflow_runs import TINY


def test_a_style_that_does_not_exist_stops_the_run_at_once():
    with pytest.raises(InputError, match=r"key 'style': 'ggplt' is no style file.* ggplot"):
        Article(Study(merged_config([TINY | {"style": "ggplt"}])))


@pytest.mark.parametrize("line", ["font.size: banana", "axes.gird: True"])
def test_a_mistake_in_a_style_file_is_located(tmp_path, line):
    (path := tmp_path / "mine.mplstyle").write_text(f"# Mine\n{line}\n")
    with pytest.raises(InputError, match=r"key 'style': Bad .*mine.mplstyle.*line 2"):
        Article(Study(merged_config([TINY | {"style": str(path)}])))
