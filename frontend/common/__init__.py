"""What the sections share: the page frame, record pages, form bases and the chart style."""
