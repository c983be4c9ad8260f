"""Shows results as text, JSON or a live panel."""
