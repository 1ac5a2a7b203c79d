"""The guide for weighted tardiness, which chooses the last job again and again."""
