"""The public functions, each a whole task. The commands and the rules call the same code."""
