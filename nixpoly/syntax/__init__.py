"""From source text to an abstract syntax tree, and back.

In GraalPy's interpreter a call, an attribute and a global each cost as much as several plain steps,
so the inner loops here avoid them.
"""
