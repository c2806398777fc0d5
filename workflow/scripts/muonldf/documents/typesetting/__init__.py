"""The tables, the numbers and the typesetting of the article and of the measurement's report."""
