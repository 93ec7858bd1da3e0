"""Base classes, fields and widgets for forms."""
