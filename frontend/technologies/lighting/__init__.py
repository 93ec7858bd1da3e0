"""Stand-alone lighting: its project form, its tab and the roll-out page."""
