# The build compiles this, so the program never parses it.
name: builtins.toJSON { hello = name; }
