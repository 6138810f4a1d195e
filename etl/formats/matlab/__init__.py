"""MATLAB files, as CTGViewer and the SPaM challenge write them."""
