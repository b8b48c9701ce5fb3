"""`--dap`: the Debug Adapter Protocol.

The program stops at `builtins.break` and at errors, and if the editor asks, also at errors that
`tryEval` or a test catches. A step over does not follow into the bindings that a line forces, but a
step into does. A breakpoint moves down to the next line that has something to evaluate, and stops
for each binding there.
"""
