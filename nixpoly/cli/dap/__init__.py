"""`--dap`: the Debug Adapter Protocol."""
