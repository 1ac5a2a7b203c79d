"""The functions and the result that Python programs use. They join reading, solving and showing."""
