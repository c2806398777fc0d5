"""The tables, the numbers and the typesetting that all documents share."""
