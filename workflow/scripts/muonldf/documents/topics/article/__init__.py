"""The topics of the article, each with its section in paper/sections."""
