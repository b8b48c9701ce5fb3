"""`--debugger`: the debugger on the terminal.

Unlike in Nix, the variables of a `with` are always in scope and never hide another, and `:s` says
where it has stopped. A chain of more than about 130,000 thunks overflows the stack, and the
debugger then stops some hundred calls further out.

A value that the user evaluates at a stop stays evaluated, and counts for coverage. If it throws,
the debugger does not stop at that error again when the program reaches it.
"""
