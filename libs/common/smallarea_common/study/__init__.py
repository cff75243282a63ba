"""What a study asks for, and what it did."""
