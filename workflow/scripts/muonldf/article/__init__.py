"""The tables, the numbers and the typesetting of the article."""
