"""The Plan section: plans, best sizes and confidence studies."""
