"""The forms that add, edit and try out a tariff."""
