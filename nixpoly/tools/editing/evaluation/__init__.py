"""What takes evaluation to tell. It runs in a closed evaluator, in a process of its own.

`remote` is the server's end, and `messages` is what it sends. All else here runs in the worker.
"""
