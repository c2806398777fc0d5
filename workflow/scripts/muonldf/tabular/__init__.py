"""Text tables, read as people save them."""
