"""Model fields, versioned JSON and base classes shared by the Django apps."""
