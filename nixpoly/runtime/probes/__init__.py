"""What code calls that was compiled for coverage or for a debugger. No other code does."""
