"""Roles, members, passwords, rate limits and mail."""
