"""The release number, which every run records beside its results."""

__version__ = "0.2.0.dev0"
