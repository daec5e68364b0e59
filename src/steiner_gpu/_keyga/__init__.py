"""The GA that scales: genes are key vertices, edges are shortest paths, and a run frees a window of genes at a time."""
