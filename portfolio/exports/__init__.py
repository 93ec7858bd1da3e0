"""Getting data out: CSV, Excel and GeoJSON."""
