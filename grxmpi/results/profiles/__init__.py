"""The profiles. Each subclass of `Profile` in this folder is found by itself."""
