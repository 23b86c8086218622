"""The answers along the pH axis. Each subclass of `Answer` in this folder is found by itself."""
