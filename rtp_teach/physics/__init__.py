"""The physics of the course. README.md, beside this file, says what to read first."""
