"""The `lotbound` command: arguments in, tables out."""
