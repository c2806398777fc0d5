"""The topics of a calibration's PDF, each with its section in paper/calibration.

Their scope and their results are both the Dataset that calibration/result.py lays out.
"""
