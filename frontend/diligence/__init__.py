"""A project's due diligence: its tab, its forms and its PDF."""
