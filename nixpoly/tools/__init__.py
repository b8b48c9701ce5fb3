"""The logic of the commands, for any Python program to call.

A tool takes plain arguments and returns data. It knows no command-line flags and prints nothing.
One that can run for long also takes a callback, to which it passes each result as it is found.
Unless a function says otherwise, it must be called inside `Interpreter.run`.
"""
