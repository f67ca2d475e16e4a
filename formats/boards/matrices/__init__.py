"""Boards as matrices of numbers, in text and in the files of numpy and MATLAB."""
