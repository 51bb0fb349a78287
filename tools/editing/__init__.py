"""The parts of `edits.py`. An edit is JSON, which both OpenUSD and `tests/replay` can apply."""
