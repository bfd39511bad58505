"""The one place where a plan becomes days and money.

These are plain functions over the tables of `arrays`. Python runs them as they are on lists, and
Numba compiles the same source for NumPy's record arrays, so they keep to what both understand:
numbers, loops, indexing and attributes, with no allocation and no keyword arguments.
"""
