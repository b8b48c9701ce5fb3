"""`--debugger`: the debugger on the terminal."""
