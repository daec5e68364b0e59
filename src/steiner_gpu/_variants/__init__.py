"""Transformations that turn a variant into a problem that the searches already solve."""
