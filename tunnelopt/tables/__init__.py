"""Any spreadsheet to typed records. The caller says which tables and columns there are.

`reader` runs the steps: `files` gives a grid of cells, `layout` finds the table in it, and
`parsing` turns its rows into records with the parsers in `values`. The words are in `words/`.
"""
