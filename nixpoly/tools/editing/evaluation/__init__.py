"""What takes evaluation to tell. It runs in a closed evaluator, in a process of its own.

`remote` is the server's end, and `worker` the other. Everything else here runs in the worker.
"""
