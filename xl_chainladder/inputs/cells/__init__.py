"""What a cell holds: a number however it is written, a word, an error or nothing."""
