"""From an uploaded file to a portfolio's records: preview, import and undo."""
