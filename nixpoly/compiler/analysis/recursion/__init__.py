"""The rules that serve only small recursive functions, and mostly those on integers.

Real configurations neither gain nor lose by them. They are what makes a hot numeric recursion as
quick as it is in JavaScript.
"""
