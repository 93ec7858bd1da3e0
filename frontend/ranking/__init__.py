"""The Ranking section: the list, the map and the first visit."""
