"""What a parts list or an FMEA means: from a table to a ``System``."""
