"""A study: how it starts from a recording, what it holds, and how it is saved and reopened."""
