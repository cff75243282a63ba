"""The tables that studies give, each declared once with its axes and columns."""
