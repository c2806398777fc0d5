"""From the pulses on a counter's strips to its hits in each time bin."""
