"""The methods paragraph, from the settings in the file. It must follow `simulation/`."""
