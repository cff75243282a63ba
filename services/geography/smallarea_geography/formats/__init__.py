"""One reader for each format of shapes. None can be led to open a file it was not given."""
