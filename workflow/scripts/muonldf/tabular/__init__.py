"""Users' tables, read as people save them. Every format becomes the same rows."""
