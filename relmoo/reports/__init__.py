"""Reports for the terminal, the browser and spreadsheets. Used by the commands; not public."""
