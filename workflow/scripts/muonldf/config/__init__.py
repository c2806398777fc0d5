"""A config, from the file as it was typed to settings that are complete and checked."""
