"""The pages for incentive programmes."""
