"""`--repl`: a loop reads entries, with or without a line editor, and a session runs them."""
