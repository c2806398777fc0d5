"""The steps of a measurement, as the workflow's jobs run them."""
