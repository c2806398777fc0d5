"""The readers of binary tables, a module for each format.

The modules `*_fields` unpack the lists and records of Arrow and of pandas, and `foreign` names the
formats that are not read. Each of the others has a function `read(file, columns, *, part, source,
progress) -> Rows`. It gets the open file, the columns to read, the tree or sheet that the user
named (or None), the file's name for messages, and a function to call with the share of the file
that has been read.
"""
