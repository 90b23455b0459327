"""Equipment for all the rest: checks on input, and limits on work, time and memory."""
