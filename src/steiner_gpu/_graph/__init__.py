"""The form in which searches see an instance, and the graph routines that they share."""
