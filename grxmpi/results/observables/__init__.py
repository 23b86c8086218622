"""The numbers. Each subclass of `Observable` in this folder is found by itself."""
