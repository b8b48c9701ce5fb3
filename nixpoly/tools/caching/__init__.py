"""Avoids repeated work: the evaluation cache, the test for changes, and precompiled code."""
