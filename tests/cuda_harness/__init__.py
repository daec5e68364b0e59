"""Runs the real cuda backend on a CPU. For tests alone."""
