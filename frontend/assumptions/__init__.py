"""The Assumptions section: scenarios, tariffs, incentives, financing, weather and members."""
