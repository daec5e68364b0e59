"""The strong solver. Its hot loops are in kernels/search."""
