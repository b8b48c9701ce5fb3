"""`--debugger`, and what it shares with `--dap`."""
