"""The questions of the article. Each is a module here, beside a file in paper/sections."""
