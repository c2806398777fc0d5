"""What the figures share: the style, the panels, curves by method, and pictures of single events.

Planning a study imports these modules through the topics, and must stay quick. So seaborn,
Matplotlib and pandas are imported inside the functions that draw with them.
"""
