"""Downloads the public databases."""
