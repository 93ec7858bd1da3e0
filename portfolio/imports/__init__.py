"""Getting data in: uploads, portfolio files and weather downloads."""
