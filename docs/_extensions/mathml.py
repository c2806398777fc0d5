"""Formulas as MathML, which browsers show by themselves. Sphinx's default would fetch MathJax."""

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


def _write_inline(writer: HTML5Translator, formula: nodes.math) -> None:
    writer.body.append(tex2mathml(formula.astext(), as_block=False))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, formula: nodes.math_block) -> None:
    markup = tex2mathml(formula.astext(), as_block=True)
    writer.body.append(f'<div class="math" style="padding: 0.5em 0">{markup}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
