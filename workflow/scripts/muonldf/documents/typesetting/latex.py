"""Plain text turned into LaTeX that prints that text, for the tables and for numbers.tex."""

from collections.abc import Mapping

_SPECIAL = {character: "\\" + character for character in "&%$#_{}"}
_WORDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
}
_MATH = {
    "−": "-",
    "±": r"\pm",
    "∞": r"\infty",
    "°": r"^\circ",
    "μ": r"\mu",
    "β": r"\beta",
    "ε": r"\varepsilon",
    "σ": r"\sigma",
    "ρ": r"\rho",
    "≤": r"\le",
    "<": "<",
    ">": ">",
    "|": "|",
    "₀": "_0",
    "₁": "_1",
    "₂": "_2",
    "₃": "_3",
    "₅": "_5",
    "²": "^2",
}
_IN_MATH_MODE = {symbol: rf"\ensuremath{{{tex}}}" for symbol, tex in _MATH.items()}
_REPLACEMENTS = str.maketrans(_SPECIAL | _WORDS | _IN_MATH_MODE)


def to_latex(text: str) -> str:
    r"""Return the text with its special characters escaped and its symbols in math mode.

    >>> print(to_latex("a_b: 5%"))
    a\_b: 5\%
    """
    return text.translate(_REPLACEMENTS)


def macros(texts: Mapping[str, str]) -> str:
    r"""Return LaTeX that defines a macro for each named text.

    >>> print(macros({"resolution_profile": "5%"}), end="")
    \newcommand{\ldfResolutionProfile}{5\%}
    """
    lines = []
    for name, text in texts.items():
        macro = r"\ldf" + name.title().replace("_", "")
        lines.append(rf"\newcommand{{{macro}}}{{{to_latex(text)}}}" + "\n")
    return "".join(lines)
