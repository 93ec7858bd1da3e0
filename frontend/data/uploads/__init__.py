"""The pages that upload, preview and import files."""
