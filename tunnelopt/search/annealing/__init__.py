"""The moves that every built-in search shares, and the compiled search that is made of them.

`layout`, `edits`, `joining`, `balancing` and `chains` keep to the kernel's rules, so one source is
run as plain Python and compiled. Other code uses them through `moves` and `annealer`.
"""
