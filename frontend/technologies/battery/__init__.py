"""A battery beside a project: its form and its tab."""
