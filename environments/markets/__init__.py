"""The kinds of market that a scenario can name, a folder each."""
