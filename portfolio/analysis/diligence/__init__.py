"""The due diligence of one screened project."""
