"""Users' own events: from a table of counts or hits to fits."""
