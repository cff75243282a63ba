"""The report: what was found, the cautions, the evidence and the methods."""
