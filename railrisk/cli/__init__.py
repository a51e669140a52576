"""The command line. A command parses, calls one library function and prints.

Each command imports what it needs when it runs, which keeps every other command's start fast.
"""
