"""What hosts in other languages call: the JVM's end here, and JavaScript's in `javascript/`."""
