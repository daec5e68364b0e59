"""Repeats the experiments of Kapsalis, Rayward-Smith and Smith (1993) and judges their claims."""
