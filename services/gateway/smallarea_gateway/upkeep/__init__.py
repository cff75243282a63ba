"""An operator's work on the database and the store together: backup, restore and tidy."""
