"""The calibration of an array from its own showers: faulty strips, noise, clipping and gain."""
