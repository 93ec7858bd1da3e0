"""The Reports page, the PDF reports and the other downloads."""
