"""Reading instances and solutions, and writing solutions. One file per format."""
