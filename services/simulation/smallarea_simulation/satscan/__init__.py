"""Reads the parameter and data files of SaTScan 9 and 10 (Kulldorff, www.satscan.org)."""
