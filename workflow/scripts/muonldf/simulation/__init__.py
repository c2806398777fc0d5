"""From a template to the events that an array records."""
