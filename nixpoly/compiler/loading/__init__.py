"""Makes compiled code runnable, and finds code that was compiled before."""
