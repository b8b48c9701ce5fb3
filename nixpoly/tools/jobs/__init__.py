"""`--each`: a driver gives attributes to an executor, whose tasks pass them to worker processes."""
