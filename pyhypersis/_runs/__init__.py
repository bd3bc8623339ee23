"""The questions that runs answer, their results, and how those are stored."""
