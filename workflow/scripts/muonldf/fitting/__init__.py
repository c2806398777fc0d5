"""From the counters of an event to its lateral distribution."""
