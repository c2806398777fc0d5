"""From muons at the ground to a shower template."""
