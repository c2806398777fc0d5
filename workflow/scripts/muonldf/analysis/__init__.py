"""From fits to the performance of each method."""
