"""The extraction service: loads health and population tables and counts a study from them."""
