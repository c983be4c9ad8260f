"""What the package exports, and what the commands share with it."""
