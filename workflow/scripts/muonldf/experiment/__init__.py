"""An experiment's own events: from the rows of its tables to the readings that a fit takes."""
