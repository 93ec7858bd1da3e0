"""Creating, copying and deleting stored records, and snapshots of a portfolio."""
