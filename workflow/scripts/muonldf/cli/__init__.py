"""The `muonldf` command."""
