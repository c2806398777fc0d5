"""The questions of the documents. Each document has a package, with a module for each topic."""
