"""The International Classification of Diseases for Oncology, third edition (ICD-O-3)."""
