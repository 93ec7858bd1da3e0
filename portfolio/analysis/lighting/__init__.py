"""Sizing stand-alone lighting, its break-evens, and roll-outs."""
