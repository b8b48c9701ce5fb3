"""Facts about the machine, and the calls that differ between operating systems and runtimes."""
