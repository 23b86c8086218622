"""What a sweep finds: numbers, profiles and answers along an axis. `result.py` has their interface."""
