"""Off-grid solar lighting: load, sizing, reliability and roll-out."""
