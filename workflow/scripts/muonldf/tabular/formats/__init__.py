"""The readers of binary tables, a module for each format.

Each has a function `read(file, columns, *, part, source, progress) -> Rows`. It gets the open
file, the columns to read, the tree or sheet that the user named (or None), the file's name for
messages, and a function to call with the share of the file that has been read.
"""
