"""All periods of a day cleared at once, in one program: ramps, storage, commitment and blocks."""
