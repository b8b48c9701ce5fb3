"""Python's end of the npm package, whose other end is in `node/src/`. It builds on the Python API.

The two ends exchange JSON text and nothing else, so neither holds an object of the other's, and no
exception crosses. A value that JSON cannot hold travels as a list that starts with its kind. Sets,
lists, objects and functions stay where they are, and travel as numbers, called handles.
The JVM's bridge could not serve here, since it hands Python's own objects to the host.
"""
